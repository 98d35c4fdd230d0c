import '../no-eval';
import { noSandbox, runJob, type Job } from '../../src/jobs/job';

onmessage = ({ data: job }: MessageEvent<Job>) =>
  void runJob(job, { open: noSandbox, now: () => performance.now() }, (jobEvent) =>
    postMessage(jobEvent),
  );
