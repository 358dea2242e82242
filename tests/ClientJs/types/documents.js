// OpenAPI documents with what the sample's lacks.
const [string, integer, boolean] = ["string", "integer", "boolean"].map((type) => ({ type }));
const oneOf = (...values) => ({ type: "string", enum: values });
const list = (items) => ({ type: "array", items });
const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
const record = (properties, optional = []) => ({
  type: "object",
  properties,
  required: Object.keys(properties).filter((name) => !optional.includes(name)),
});

const content = (schema, ...types) => ({
  content: Object.fromEntries((types.length ? types : ["application/json"]).map((type) => [type, { schema }])),
});
const path = (name, schema) => ({ name, in: "path", required: true, schema });
const query = (name, schema, required = false) => ({ name, in: "query", required, schema });

function operation(responses, parameters = [], requestBody = undefined) {
  const all = Object.entries({ ...responses, default: content(ref("Problem"), "application/problem+json") });
  return {
    parameters,
    requestBody: requestBody && { required: true, ...requestBody },
    responses: Object.fromEntries(all.map(([status, response]) => [status, { description: "", ...response }])),
  };
}

const gives = (schema, ...rest) => operation({ 200: content(schema) }, ...rest);
const live = (schema, parameters) =>
  operation(
    { 200: { content: { ...content(schema).content, "text/event-stream": { schema: string } } }, 304: {} },
    parameters,
  );

const document = (paths, schemas) => ({
  openapi: "3.0.4",
  info: { title: "Test", version: "1" },
  paths,
  components: { schemas: { Problem: record({ title: string }), ...schemas } },
});

const id = path("id", integer);
const binary = { type: "string", format: "binary" };

export const shop = document(
  {
    "/health": { get: gives(string) },
    "/api/v1/orders": {
      get: live(list(ref("Order")), [
        query("state", oneOf("open", "paid")),
        query("tags", list(string)),
        query("since", string),
      ]),
      post: operation({ 201: content(ref("Order")), 202: {} }, [query("dryRun", boolean)], content(ref("NewOrder"))),
    },
    "/api/v1/orders/latest": { get: gives(record({ latest: boolean })) },
    "/api/v1/orders/{id}": {
      parameters: [id],
      get: live(ref("Order")),
      delete: operation({ 204: {} }, [query("reason", string, true)]),
    },
    "/api/v1/orders/{code}": { get: gives(record({ code: string }), [path("code", string)]) },
    "/api/v1/orders/{code}/lines": { get: gives(list(string), [path("code", string)]) },
    "/api/v1/orders/{id}/pay": {
      post: gives(boolean, [id], { ...content(record({ tip: integer })), required: false }),
    },
    "/api/v1/orders/{id}/refund": { post: gives(boolean, [id, query("cents", integer, true)]) },
    "/api/v1/search": { get: live(list(ref("Order")), [query("q", string, true), query("page", integer)]) },
    "/api/v1/reports/{period}/{year}.csv": {
      get: operation({ 200: content(string, "text/csv") }, [path("period", oneOf("q1", "q2")), path("year", integer)]),
    },
    "/api/v1/logo": {
      get: operation({ 200: content(binary, "image/png") }),
      put: operation({ 200: {} }, [], content(binary, "image/png")),
      post: operation({ 204: {} }, [], content(record({ file: binary }), "multipart/form-data")),
    },
    "/api/v1/controller": {
      post: operation(
        { "2XX": content(ref("Order"), "text/plain", "application/json", "text/json") },
        [],
        content(ref("NewOrder"), "application/json", "text/json", "application/*+json"),
      ),
    },
  },
  {
    Order: record({ id: integer, state: oneOf("open", "paid") }),
    NewOrder: record({ item: oneOf("tea", "milk"), note: string }, ["note"]),
  },
);

/** A service that knows nothing of gateways: no prefix, and no endpoint marked as live. */
export const plain = document({
  "/posts": { get: gives(list(string)) },
  "/posts/{id}": { get: gives(string, [id]) },
});

/** Four paths for each resource, and a program that calls all of the first `used` resources' paths. */
export function large(resources, used) {
  const [paths, schemas, lines] = [{}, {}, []];
  for (let n = 0; n < resources; n++) {
    const [thing, name] = [ref(`Thing${n}`), `things${n}`];
    schemas[`Thing${n}`] = record({ [`field${n}`]: integer });
    paths[`/api/${name}`] = {
      get: live(list(thing), [query("page", integer)]),
      post: gives(thing, [], content(thing)),
    };
    paths[`/api/${name}/count`] = { get: gives(integer) };
    paths[`/api/${name}/{id}`] = { get: live(thing, [id]), put: gives(thing, [id], content(thing)) };
    paths[`/api/${name}/{id}/parts/{part}`] = { get: gives(thing, [id, path("part", string)]) };
    if (n >= used) continue;
    lines.push(
      `same<number>()((await client.api("${name}").post({ field${n}: 1 })).field${n});`,
      `same<number>()((await client.fetch("${name}/count")).data);`,
      `client.onSnapshot(\`${name}/\${id}\`, ({ data }) => same<number | undefined>()(data?.field${n}));`,
      `same<number>()((await client.api("${name}/7/parts/lid").get()).field${n});`,
    );
  }
  const head = `import { createClient } from "@twinwire/client";
    import type { paths } from "./large.paths.js";
    import { same } from "./same.js";
    declare const id: number;
    const client = createClient<paths>("/api");`;
  return { document: document(paths, schemas), program: [head, ...lines].join("\n") };
}
