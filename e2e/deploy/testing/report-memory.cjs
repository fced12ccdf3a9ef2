// Preloaded into `obpe`. On SIGUSR2 it collects garbage, and prints the bytes that are left, WebAssembly's included.
process.on('SIGUSR2', () => {
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, external } = process.memoryUsage();
  console.error(`memory ${heapUsed + external}`);
});
