// Package platform is the bottom wing: what every feature stands on, and nothing
// about people or tokens. Settings, the vault, certificates, mail, jobs, outbound
// calls, limits, faults and backup are here, and what is known of one request.
package platform
