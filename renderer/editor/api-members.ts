// Parses the script API's own declarations, so that autocompletion is never out of date.
import { javascriptLanguage } from '@codemirror/lang-javascript';
import api from '../../src/sdk/api.ts?raw';

export interface Member {
  name: string;
  /** As declared: `send(to: Id, message: M): void`. */
  signature: string;
  /** Null unless it is a method. */
  parameters: string[] | null;
  comment: string;
}

const parser = javascriptLanguage.parser.configure({ dialect: 'ts' });

/** The members of the interface or object type called `type` in `source`. */
export function membersOf(type: string, source = api): Member[] {
  const text = (node: { from: number; to: number } | null | undefined) =>
    node ? source.slice(node.from, node.to) : '';
  const members: Member[] = [];
  parser.parse(source).iterate({
    enter({ name, node }) {
      if (name !== 'PropertyType' && name !== 'MethodType') return;
      if (text(node.parent?.parent?.getChild('TypeDefinition')) !== type) return;
      const comment = node.prevSibling?.name === 'BlockComment' ? text(node.prevSibling) : '';
      members.push({
        name: text(node.getChild('PropertyDefinition')),
        signature: text(node)
          .replace(/^readonly /, '')
          .replace(/\bSelf\b/g, 'Node'),
        parameters: node.getChild('ParamList')?.getChildren('VariableDefinition').map(text) ?? null,
        comment: comment.replace(/^\/\*+\s*|\s*\*\/$/g, ''),
      });
    },
  });
  return members;
}
