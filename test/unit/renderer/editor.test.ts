import { CompletionContext } from '@codemirror/autocomplete';
import { javascript } from '@codemirror/lang-javascript';
import { ensureSyntaxTree } from '@codemirror/language';
import { EditorState } from '@codemirror/state';
import { expect, it } from 'vitest';
import { builtInSource } from '../../../renderer/editor/built-in-sources';
import { completeApi } from '../../../renderer/editor/completion';
import template from '../../../renderer/editor/templates/election.ts?raw';
import { ALGORITHM_NAMES } from '../../../src/catalogue/built-ins';

/** What is offered when `typed` has been put on a line of its own before `place` in the template. */
function offered(place, typed) {
  const at = template.indexOf(place);
  const doc = `${template.slice(0, at)}${typed}\n${template.slice(at)}`;
  const state = EditorState.create({ doc, extensions: javascript({ typescript: true }) });
  ensureSyntaxTree(state, doc.length, Infinity);
  const context = new CompletionContext(state.update({}).state, at + typed.length, false);
  return completeApi(context)?.options ?? [];
}
const labels = (...args) => offered(...args).map(({ label }) => label);

it('completes the members of a node with their signatures and comments', () => {
  const options = offered('node.decide(node.id)', 'node.');
  expect(options).toContainEqual(
    expect.objectContaining({
      label: 'decide',
      detail: '(leader: Id): void',
      info: expect.stringMatching(/^Names the leader\./),
    }),
  );
  expect(options).toContainEqual(expect.objectContaining({ label: 'parent', detail: 'Id | null' }));
});

it("completes the fields of the script's own state", () => {
  expect(labels('node.decide(node.id)', 'node.state.')).toEqual(['leader']);
});

it('offers handlers in the exported object alone, and nothing in a comment', () => {
  expect(labels('onMessage(', 'onT')).toEqual(
    expect.arrayContaining(['onTimer', 'dynamic', 'onRequest']),
  );
  expect(labels("type: 'COORDINATOR', id", 'onT')).toEqual([]);
  expect(labels('node.decide(node.id)', 'onT')).toEqual([]);
  expect(labels('node.decide(node.id)', '// node.')).toEqual([]);
});

it('has the source of every built-in', () => {
  for (const name of ALGORITHM_NAMES) expect(builtInSource(name)).toContain(`name: '${name}'`);
});
