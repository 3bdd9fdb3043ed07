/** A reporter that ends the run by counting the tests that `describeWithData` skipped. */
export class SkippedForData {
  onInit({ logger }) {
    this.logger = logger;
  }

  onTestRunEnd(modules) {
    const tests = modules.flatMap((module) => [...module.children.allTests()]);
    const count = tests.filter((test) => test.meta().lacksData).length;
    const advice = count > 0 ? " Set BLOCKFIT_DATA to the folder that holds data/." : "";
    this.logger.log(
      `${count} ${count === 1 ? "test was" : "tests were"} skipped for want of the shared data.${advice}`,
    );
  }
}
