import { existsSync, readFileSync } from 'node:fs';

/** On Linux, `maxRSS` starts from the size of the parent process. */
export function peakKibibytes() {
  const status = '/proc/self/status';
  return existsSync(status)
    ? Number(/VmHWM:\s*(\d+)/.exec(readFileSync(status, 'utf8'))[1])
    : process.resourceUsage().maxRSS;
}

const TICKS_PER_SECOND = 100;

/** For how long a virtual machine's host has kept its cores from it. NaN where there is no /proc. */
export function stolenSeconds() {
  if (!existsSync('/proc/stat')) return Number.NaN;
  return Number(readFileSync('/proc/stat', 'utf8').split(/\s+/)[8]) / TICKS_PER_SECOND;
}

/** The CPU time of another process, all its threads together. NaN where there is no /proc. */
export function cpuSecondsOf(pid) {
  const path = `/proc/${pid}/stat`;
  if (!existsSync(path)) return Number.NaN;
  const [user, system] = readFileSync(path, 'utf8').split(') ')[1].split(' ').slice(11, 13);
  return (Number(user) + Number(system)) / TICKS_PER_SECOND;
}
