import ts from "typescript";

const { factory } = ts;

/** Whether code depends on having a `function` around it. A class has a `this` of its own. */
const needsFunction = (node) =>
  node.kind === ts.SyntaxKind.ThisKeyword ||
  (ts.isIdentifier(node) && node.text === "arguments") ||
  (!ts.isClassLike(node) && !!ts.forEachChild(node, needsFunction));

const canBeArrow = (node) => !node.asteriskToken && !needsFunction(node);

const toArrow = ({ modifiers, parameters, body }) =>
  factory.createArrowFunction(modifiers, undefined, parameters, undefined, undefined, body);

function toVariable(declaration) {
  const variable = factory.createVariableDeclaration(declaration.name, undefined, undefined, toArrow(declaration));
  return factory.createVariableStatement(
    undefined,
    factory.createVariableDeclarationList([variable], ts.NodeFlags.Let),
  );
}

/**
 * Rewrites a script's functions as arrows. A minifier will not, in case one is called with `new`, which TypeScript forbids.
 * A declaration moves to the top of its block, where the language would have hoisted it.
 */
export function withArrowFunctions(code) {
  const transformer = (context) =>
    function visit(original) {
      const node = ts.visitEachChild(original, visit, context);
      if (ts.isFunctionExpression(node) && !node.name && canBeArrow(node)) return toArrow(node);
      if (!ts.isBlock(node)) return node;
      const hoisted = node.statements.filter((each) => ts.isFunctionDeclaration(each) && canBeArrow(each));
      const rest = node.statements.filter((each) => !hoisted.includes(each));
      return factory.updateBlock(node, [...hoisted.map(toVariable), ...rest]);
    };
  const compilerOptions = { target: ts.ScriptTarget.ESNext };
  return ts.transpileModule(code, { compilerOptions, transformers: { before: [transformer] } }).outputText;
}
