import ts from "typescript";

/** These declare all that the application, the server or the platform can see. */
const VISIBLE = /\/(api\/client|common\/(types|options|errors|platform)|snapshots\/snapshot|connection\/messages)\.ts$/;

/**
 * The property names that a minifier may shorten: those that the source reads, and that the type checker never finds on a
 * public type, a message or the platform. One use that it cannot trace is enough to keep a name everywhere.
 */
export function findInternalNames(project) {
  const { config } = ts.readConfigFile(`${project}/tsconfig.json`, ts.sys.readFile);
  const { fileNames, options } = ts.parseJsonConfigFileContent(config, ts.sys, project);
  const program = ts.createProgram(fileNames, options);
  const checker = program.getTypeChecker();
  const read = new Set();
  const kept = new Set();

  const isInternal = (symbol) =>
    symbol?.declarations?.every((node) => {
      const file = node.getSourceFile();
      // A member of an enum is inlined instead.
      return !file.isDeclarationFile && !VISIBLE.test(file.fileName) && !ts.isEnumMember(node);
    });
  const membersOf = (type, name) =>
    (type?.isUnion() ? type.types : [type]).flatMap((each) => each?.getProperty(name) ?? []);

  function visit(node, isVisible) {
    const name = (node.propertyName ?? node.name)?.text;
    if (ts.isPropertyAccessExpression(node)) {
      (isInternal(checker.getSymbolAtLocation(node.name)) ? read : kept).add(name);
    } else if (ts.isBindingElement(node) && ts.isObjectBindingPattern(node.parent) && !node.dotDotDotToken) {
      const members = membersOf(checker.getTypeAtLocation(node.parent), name);
      (members.length && members.every(isInternal) ? read : kept).add(name);
    } else if (ts.isObjectLiteralElement(node) && name) {
      if (!membersOf(checker.getContextualType(node.parent), name).every(isInternal)) kept.add(name);
    } else if (ts.isTypeElement(node) || ts.isClassElement(node)) {
      if (isVisible) kept.add(name);
    } else if (ts.isElementAccessExpression(node) && ts.isStringLiteralLike(node.argumentExpression)) {
      kept.add(node.argumentExpression.text);
    }
    ts.forEachChild(node, (child) => visit(child, isVisible));
  }

  for (const file of program.getSourceFiles()) if (!file.isDeclarationFile) visit(file, VISIBLE.test(file.fileName));
  return [...read].filter((name) => !kept.has(name));
}
