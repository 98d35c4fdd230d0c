import '../no-eval';
import { messageOf } from '../../src/base/errors';
import { TASKS, type Report, type Task } from './tasks';

const report = (message: Report) => postMessage(message);

onmessage = ({ data: { task, input } }: MessageEvent<{ task: Task; input: never }>) => {
  try {
    for (const result of TASKS[task](input)) report({ type: 'result', result });
    report({ type: 'done' });
  } catch (error) {
    report({ type: 'failed', message: messageOf(error) });
  }
};
