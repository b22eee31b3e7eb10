// One real call to each API, through clients that openapi-typescript generated from the specs.
import createClient from "openapi-fetch";
import type * as broker from "./broker.js";
import type * as configuration from "./configuration.js";
import type * as hooks from "./hooks.js";
import type * as identity from "./identity.js";
import type * as notification from "./notification.js";
import type * as oauth from "./oauth.js";
import type * as session from "./session.js";

declare const process: { env: Record<"POSTERN" | "SECRET" | "RECEIVER", string> };
const { POSTERN: base, SECRET: secret, RECEIVER: receiver } = process.env;

function got<Data>(reply: { data?: Data; error?: unknown; response: Response }): Data {
  if (!reply.response.ok) throw new Error(`${reply.response.url}: ${JSON.stringify(reply.error)}`);
  return reply.data as Data;
}

const tokens = got(
  await createClient<oauth.paths>({ baseUrl: `${base}/oauth` }).POST("/v1/token", {
    headers: { "Content-Type": "application/x-www-form-urlencoded" },
    body: { grant_type: "client_credentials", client_id: "admin", client_secret: secret },
  }),
);
const headers = { Authorization: `Bearer ${tokens.access_token}` };

const config = createClient<configuration.paths>({ baseUrl: `${base}/api/v1/configuration`, headers });
const hook = { id: "billing", type: "DABP", name: "Billing", base_uri: "https://billing.example" } as const;
got(await config.POST("/web-hooks", { body: { ...hook, authentication_method: "JWT" } }));

const identities = createClient<identity.paths>({ baseUrl: base, headers });
const person = got(await identities.POST("/identities", { body: { id: "maya", name: "Maya Okafor" } }));

const sessions = createClient<session.paths>({ baseUrl: `${base}/authn`, headers });
const groups = got(await sessions.PUT("/attribute/{names}", { params: { path: { names: ["staff", "Sales, north"] } } }));

const events = createClient<notification.paths>({ baseUrl: base, headers });
const event = got(
  await events.POST("/notificationsvc/api/v1/event", {
    body: { _namespaces: ["shop"], _type: "order.paid", _data: { order: 42, lines: [{ sku: "a" }] } },
  }),
);

const logins = createClient<broker.paths>({ baseUrl: base });
const request = got(await logins.GET("/requests/new/{userId}", { params: { path: { userId: "maya@example.com" } } }));

const shaped = got(
  await createClient<hooks.paths>({ baseUrl: receiver }).POST("/v1/customize-access-token", {
    body: { client: { id: "shop" }, scopes: ["orders"], userClaims: { name: "Maya", none: null, list: [1, null] } },
  }),
);

console.log(
  JSON.stringify({
    hook: got(await config.GET("/web-hooks/{id}", { params: { path: { id: "billing" } } })).name,
    person: person.name,
    groups: groups.sort(),
    order: event._data.order,
    request: request.userId,
    plan: shaped.additionalClaims?.plan,
  }),
);

// The compiler refuses what the server would.
type Notification = notification.components["schemas"];
const owned = { _namespaces: ["shop"], _name: "crm" };
export const incomplete = [
  // @ts-expect-error BASIC needs a username and a password.
  { ...hook, authentication_method: "BASIC" } satisfies configuration.components["schemas"]["NewWebHook"],
  // @ts-expect-error A subscription needs an address.
  { ...owned, _events: ["*"], _webhook: {} } satisfies Notification["NewSubscription"],
  // @ts-expect-error The block needs its secret.
  { ...owned, _type: "HMAC", _hmac: { _apiKey: "k" } } satisfies Notification["NewAuthorization"],
];
