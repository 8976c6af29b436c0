// Bundlers cannot follow the imports of jsonc-parser's build for Node, so `scripts/bundle.js` puts its code in here.
export {
  findNodeAtLocation,
  getNodeValue,
  type Node,
  type ParseError,
  parseTree,
  printParseErrorCode,
} from 'jsonc-parser';
