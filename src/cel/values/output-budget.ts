import { Failure } from "./failure.js";

/** What several writers may write between them. A list or map of two bytes takes up to 300 in memory. */
export class OutputBudget {
  private bytes = 0;
  private containers = 0;
  private keptBytes = 0;
  private keptContainers = 0;

  constructor(
    private readonly maxBytes: number,
    private readonly maxContainers: number,
  ) {}

  spend(bytes: number, containers: number): void {
    if ((this.bytes += bytes) > this.maxBytes) {
      throw new Failure(`the output of all templates is larger than the limit of ${this.maxBytes} bytes`, "limit");
    }
    if ((this.containers += containers) > this.maxContainers) {
      throw new Failure(`the output of all templates has more than ${this.maxContainers} lists and maps`, "limit");
    }
  }

  keep(): void {
    this.keptBytes = this.bytes;
    this.keptContainers = this.containers;
  }

  /** Gives back what was spent since the last `keep`. */
  refund(): void {
    this.bytes = this.keptBytes;
    this.containers = this.keptContainers;
  }
}
