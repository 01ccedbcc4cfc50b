// One of the whole calls in a process of its own, so that its peak memory can be read. That includes Node and the data.
import { CALLS } from '../calls.js';
import { timeOnce } from '../harness.js';

const { name, n } = JSON.parse(process.argv[2]);
const call = CALLS[name].prepare(n);
const times = [timeOnce(call)];
const bytes = process.resourceUsage().maxRSS * 1024;
// A short call is repeated, so that compiling it does not pass for slow growth.
while (times.length < 5 && times.length * times[0] < 1.5) times.push(timeOnce(call));
console.log(JSON.stringify({ first: times[0], seconds: Math.min(...times), bytes }));
