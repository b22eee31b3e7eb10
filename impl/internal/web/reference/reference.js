const viewer = document.getElementById('viewer');
const { root, api } = viewer.dataset;
const spec = `${root}/openapi/${api}.yaml`;

SwaggerUIBundle({
  domNode: viewer,
  url: spec,
  deepLinking: true,
  validatorUrl: null,
  defaultModelsExpandDepth: 0,
  // The specs' paths start at the root, and Postern may be served under a prefix.
  requestInterceptor(request) {
    const url = new URL(request.url, location.href);
    if (url.origin === location.origin && url.pathname !== spec) {
      url.pathname = root + url.pathname;
    }
    request.url = url.href;
    return request;
  },
});
