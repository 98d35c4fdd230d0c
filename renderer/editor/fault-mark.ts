// A fault is written out under its line, where it can be read without hovering.
import { StateEffect, StateField, type Text } from '@codemirror/state';
import { Decoration, EditorView, WidgetType, type DecorationSet } from '@codemirror/view';
import { capitalise } from '../../src/base/words';
import type { ScriptFailure } from '../../src/runtime/script';

class Cause extends WidgetType {
  constructor(readonly text: string) {
    super();
  }

  override eq(other: Cause): boolean {
    return other.text === this.text;
  }

  toDOM(): HTMLElement {
    const { text: textContent } = this;
    return Object.assign(document.createElement('div'), { className: 'cm-fault', textContent });
  }
}

export const showFault = StateEffect.define<ScriptFailure | null>();

export function lineOf(doc: Text, number: number) {
  return doc.line(Math.min(doc.lines, Math.max(1, number)));
}

function marksOf(fault: ScriptFailure | null, doc: Text): DecorationSet {
  if (fault?.line === undefined) return Decoration.none;
  const { from, to } = lineOf(doc, fault.line);
  const widget = new Cause(capitalise(fault.cause));
  return Decoration.set([
    Decoration.line({ class: 'cm-faulty' }).range(from),
    Decoration.widget({ widget, block: true, side: 1 }).range(to),
  ]);
}

export const faultMark = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(marks, { effects, changes, newDoc }) {
    const shown = effects.findLast((effect) => effect.is(showFault));
    return shown ? marksOf(shown.value, newDoc) : marks.map(changes);
  },
  provide: (field) => EditorView.decorations.from(field),
});
