import '../no-eval';
import { NO_SANDBOX, runJob, type Job } from '../../src/jobs/job';

onmessage = ({ data: job }: MessageEvent<Job>) =>
  void runJob(job, { ...NO_SANDBOX, now: () => performance.now() }, (jobEvent) =>
    postMessage(jobEvent),
  );
