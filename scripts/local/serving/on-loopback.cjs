// Loaded before the Functions Framework, which would listen on every interface and has no option to say otherwise.
// It also tells the parent the port and, when asked, what it has used. It ends the process when the parent has gone.
const { Server } = require('node:net');

const { listen } = Server.prototype;
Server.prototype.listen = function (port, ready) {
  return listen.call(this, Number(port), '127.0.0.1', () => {
    ready?.();
    process.send(this.address().port);
  });
};
process.on('disconnect', () => process.exit());

/** The most CPU time that the main thread has spent without a turn for others. Load on the machine does not add to it. */
let longestMs = 0;
function watch() {
  let last = process.threadCpuUsage();
  setInterval(() => {
    const { user, system } = process.threadCpuUsage(last);
    [longestMs, last] = [Math.max(longestMs, (user + system) / 1000), process.threadCpuUsage()];
  }, 2);
}

process.on('message', (message) => {
  if (message === 'watch') return watch();
  process.send({ ...process.resourceUsage(), rss: process.memoryUsage.rss(), longestMs });
  longestMs = 0;
});
