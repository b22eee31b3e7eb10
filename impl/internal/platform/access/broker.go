package access

// The kinds of credential that only the login broker accepts.
const (
	ClientCertificate Scheme = "clientCertificate"
	BrokerAdminToken  Scheme = "brokerAdminToken"
	// ProviderToken is a JWT from another issuer, shown to have it checked.
	ProviderToken Scheme = "providerToken"
)
