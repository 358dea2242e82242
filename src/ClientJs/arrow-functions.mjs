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

const isConvertible = (statement) => ts.isFunctionDeclaration(statement) && canBeArrow(statement);

const declare = (variables) =>
  factory.createVariableStatement(undefined, factory.createVariableDeclarationList(variables, ts.NodeFlags.Let));

function toLet(statement) {
  if (ts.isVariableStatement(statement)) return declare(statement.declarationList.declarations);
  if (!isConvertible(statement)) return statement;
  return declare([factory.createVariableDeclaration(statement.name, undefined, undefined, toArrow(statement))]);
}

/**
 * Rewrites a script's functions as arrows. A minifier will not, in case one is called with `new`, which TypeScript forbids.
 * A declaration moves to the top of its block, where the language would have hoisted it. Those of the modules themselves
 * stay beside their constants, which compresses better: no module calls anything as it loads.
 */
export function withArrowFunctions(code) {
  const transformer = (context) =>
    function visit(original) {
      const node = ts.visitEachChild(original, visit, context);
      if (ts.isFunctionExpression(node) && !node.name && canBeArrow(node)) return toArrow(node);
      if (!ts.isBlock(node)) return node;
      if (!ts.findAncestor(original.parent, ts.isBlock)) return factory.updateBlock(node, node.statements.map(toLet));
      const hoisted = node.statements.filter(isConvertible);
      const rest = node.statements.filter((each) => !hoisted.includes(each));
      return factory.updateBlock(node, [...hoisted.map(toLet), ...rest]);
    };
  const compilerOptions = { target: ts.ScriptTarget.ESNext };
  return ts.transpileModule(code, { compilerOptions, transformers: { before: [transformer] } }).outputText;
}
