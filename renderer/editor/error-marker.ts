// Shows a script's error under its line, where it can be read without hovering.
import { StateEffect, StateField, type Text } from '@codemirror/state';
import { Decoration, EditorView, WidgetType, type DecorationSet } from '@codemirror/view';
import { capitalise } from '../../src/base/words';
import type { ScriptFailure } from '../../src/runtime/script';

class ErrorWidget extends WidgetType {
  constructor(readonly text: string) {
    super();
  }

  override eq(other: ErrorWidget): boolean {
    return other.text === this.text;
  }

  toDOM(): HTMLElement {
    const { text: textContent } = this;
    return Object.assign(document.createElement('div'), { className: 'cm-error', textContent });
  }
}

export const showError = StateEffect.define<ScriptFailure | null>();

export function lineOf(doc: Text, number: number) {
  return doc.line(Math.min(doc.lines, Math.max(1, number)));
}

function marksOf(error: ScriptFailure | null, doc: Text): DecorationSet {
  if (error?.line === undefined) return Decoration.none;
  const { from, to } = lineOf(doc, error.line);
  const widget = new ErrorWidget(capitalise(error.cause));
  return Decoration.set([
    Decoration.line({ class: 'cm-error-line' }).range(from),
    Decoration.widget({ widget, block: true, side: 1 }).range(to),
  ]);
}

export const errorMarker = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(marks, { effects, changes, newDoc }) {
    const shown = effects.findLast((effect) => effect.is(showError));
    return shown ? marksOf(shown.value, newDoc) : marks.map(changes);
  },
  provide: (field) => EditorView.decorations.from(field),
});
