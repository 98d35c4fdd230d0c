import {
  snippetCompletion,
  type Completion,
  type CompletionContext,
  type CompletionResult,
} from '@codemirror/autocomplete';
import { syntaxTree } from '@codemirror/language';
import { group } from 'd3-array';
import { must } from '../../src/base/errors';
import { membersOf, type Member } from './api-members';

const WORD = /^\w*$/;

function option({ name, signature, parameters, comment }: Member): Completion {
  return {
    label: name,
    type: parameters ? 'method' : 'property',
    detail: signature.slice(name.length).replace(/^\??:? ?/, ''),
    info: comment || undefined,
  };
}

/** Completes a call such as `send(to, message)`, with a tab stop at each argument. */
function use(member: Member): Completion {
  const stops = member.parameters?.map((name) => `\${${name}}`).join(', ');
  if (stops === undefined) return option(member);
  return snippetCompletion(`${member.name}(${stops})`, option(member));
}

/** Completes a definition: a handler with its parameters, or a field. */
function definition(member: Member): Completion {
  const { name, parameters } = member;
  const text = parameters ? `${name}(${parameters.join(', ')}) {\n\t\${}\n},` : `${name}: \${},`;
  return snippetCompletion(text, option(member));
}

const NODE = membersOf('Node').map(use);
const FIELDS = ['Election', 'StateMachine', 'Solution'].flatMap((type) => membersOf(type));
/** Each kind of algorithm lists the other kind's fields as `never`. */
const ALGORITHM = [
  ...group(
    FIELDS.filter(({ signature }) => !signature.endsWith('never')),
    ({ name }) => name,
  ).values(),
].map((same) => definition(must(same.at(-1))));

/** Whether the cursor is directly inside the exported object, and not in one of its values. */
function amongHandlers({ state, pos }: CompletionContext): boolean {
  let node = syntaxTree(state).resolveInner(pos, -1);
  if (node.name === 'PropertyDefinition') node = node.parent?.parent ?? node;
  if (node.name !== 'ObjectExpression') return false;
  return [node.parent, node.parent?.parent].some((outer) => outer?.name === 'ExportDeclaration');
}

/** Completes after `node.` and `node.state.`, and offers the handlers of an algorithm. */
export function completeApi(context: CompletionContext): CompletionResult | null {
  const word = context.matchBefore(/\w*/);
  if (!word || /Comment|String/.test(syntaxTree(context.state).resolveInner(word.to, -1).name))
    return null;
  const offer = (options: Completion[]) => ({ from: word.from, options, validFor: WORD });
  if (context.matchBefore(/\bnode\.\w*/)) return offer(NODE);
  if (context.matchBefore(/\bstate\.\w*/))
    return offer(membersOf('State', context.state.doc.toString()).map(use));
  return (word.text || context.explicit) && amongHandlers(context) ? offer(ALGORITHM) : null;
}
