// The worker, under a time limit.

const LIMIT_SECONDS = 5;

export class Engine {
  #worker;
  #timer;
  #running;
  #waiting;
  #report;

  /** `report(job, answers)` gets each stage's answer by its name, and `failure` if one did not end. */
  constructor(report) {
    this.#report = report;
  }

  get isBusy() {
    return this.#running !== undefined;
  }

  /** Of the jobs that come while one runs, only the last is done. */
  submit(job) {
    this.#waiting = job;
    if (!this.isBusy) this.#next();
  }

  #next() {
    const job = this.#waiting;
    this.#waiting = undefined;
    this.#running = job && { job, answers: {} };
    if (!job) return;
    if (!this.#worker) {
      this.#worker = new Worker("worker.js");
      this.#worker.onmessage = ({ data }) => this.#receive(data);
      this.#worker.onerror = () => this.#finish("The engine did not load.");
    }
    this.#worker.postMessage(job);
  }

  #receive({ stage, answer, failure }) {
    if (stage === "begin") {
      const stop = () => this.#finish(`Stopped at the time limit of ${LIMIT_SECONDS} seconds.`);
      this.#timer = setTimeout(stop, LIMIT_SECONDS * 1000);
    } else if (stage === "end") {
      this.#finish(failure);
    } else {
      this.#running.answers[stage] = answer;
    }
  }

  #finish(failure) {
    clearTimeout(this.#timer);
    if (failure) {
      this.#worker.onmessage = this.#worker.onerror = null;
      this.#worker.terminate();
      this.#worker = undefined;
    }
    const { job, answers } = this.#running;
    this.#next();
    this.#report(job, { ...answers, failure });
  }
}
