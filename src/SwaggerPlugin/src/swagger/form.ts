import type { Operation } from "./operation.js";
import type { BuiltRequest, System } from "./system.js";

/** Builds a request from parameters that were read earlier, with the credentials of the moment. */
export type RequestSource = () => Promise<BuiltRequest>;

/** Reads an operation's parameters as they are now. If any is wrong, the form shows it and there is no result. */
export function readForm(system: System, { pathMethod, definition }: Operation): RequestSource | undefined {
  const { specActions, specSelectors, authSelectors } = system;
  specActions.validateParams(pathMethod);
  if (!specSelectors.validateBeforeExecute(pathMethod)) return;

  const parameters = specSelectors.parameterValues(pathMethod).toJS();
  return async () => {
    let request: BuiltRequest | undefined;
    // Swagger UI builds a request only in order to send it. This takes it over, and never gives a response to show.
    specActions.executeRequest({
      pathName: pathMethod[0],
      method: pathMethod[1],
      operation: definition,
      parameters,
      spec: specSelectors.specJsonWithResolvedSubtrees().toJS(),
      scheme: specSelectors.operationScheme(...pathMethod),
      securities: {
        authorized: authSelectors.authorized()?.toJS(),
        definitions: specSelectors.securityDefinitions()?.toJS(),
        specSecurity: specSelectors.security()?.toJS(),
      },
      http(built) {
        request = built;
        return new Promise(() => {});
      },
    });
    if (!request) throw new Error("Swagger UI could not build the request. The browser's console says why.");
    return (await system.getConfigs().requestInterceptor(request)) ?? request;
  };
}
