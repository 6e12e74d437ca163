// The code that is mutated, in groups, each with the quick tests that are to kill its mutants.
// The text of messages, their delivery, and backend successors are not mutated.

const files = (folder, ending, names) => names.split(' ').map((name) => `${folder}/${name}${ending}`);
const sources = (folder, names) => files(`src/${folder}`, '.ts', names);
const tests = (folder, names) => files(`test/${folder}`, '.test.ts', names);

export const GROUPS = {
  machine: {
    mutate: sources('unlock', 'machine transition config-changes reminders'),
    tests: tests('unlock', 'machine config-changes'),
  },
  rules: {
    mutate: sources('unlock', 'rules approvals moments view outlook'),
    tests: tests('unlock', 'machine config-changes view outlook'),
  },
  store: {
    mutate: sources('unlock', 'stored-locks key-changes running-clock lock-manager'),
    tests: tests('unlock', 'stored-locks key-changes clock'),
  },
  release: {
    mutate: sources('release', 'release attempt active-key card-test'),
    tests: tests('release', 'steps'),
  },
  login: {
    mutate: ['src/auth/*.ts', ...sources('http', 'guard credentials')],
    tests: [...tests('auth', 'failure-limit failed-logins code-check spellings hash-queue'), ...tests('http', 'guard')],
  },
};

export const GROUP_NAME = process.env.MUTATION_GROUP;
