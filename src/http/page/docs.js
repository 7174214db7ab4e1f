// Starts Swagger UI, without its call to an online validator.

/** @type {(options: object) => void} */
const start = Reflect.get(window, "SwaggerUIBundle");
start({
  url: "openapi.yaml",
  dom_id: "#swagger-ui",
  validatorUrl: "none",
  deepLinking: true,
  tryItOutEnabled: true,
});
