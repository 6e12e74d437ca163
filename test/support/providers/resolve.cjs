// Loaded into a daemon with --require: names below .test resolve to loopback, and no other name is looked up.
const dns = require('node:dns');

const { lookup } = dns;
dns.lookup = (name, ...rest) => {
  if (name === '127.0.0.1' || name.endsWith('.test')) return lookup('127.0.0.1', ...rest);
  process.nextTick(rest.at(-1), Object.assign(new Error(name), { code: 'ENOTFOUND' }));
};
