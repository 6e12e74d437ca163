// What each command says of a site's keys, in one form, so that a test can compare them with each other.

const byId = (keys, id, value) => Object.fromEntries(keys.map((key) => [key[id], value(key)]));

/** Runs status, check, key list and validate. `states` are by key id, and `codes` are exit statuses. */
export async function commandViews(site) {
  const run = (...args) => site.cli([...args, '--json']);
  const results = await Promise.all([run('status'), run('check'), run('key', 'list'), run('validate')]);
  const [status, check, list, validate] = results.map(({ stdout }) => JSON.parse(stdout));
  return {
    states: {
      status: byId(status.keys, 'id', ({ state }) => state),
      check: healthStates(check),
      list: byId(list, 'key_id', ({ state }) => state),
    },
    codes: { check: results[1].code, validate: results[3].code },
    list,
    validate,
  };
}

/** The state of each key, by id, in an answer of the health route. */
export function healthStates({ key_files_status, keys_not_ready }) {
  return Object.fromEntries(Object.keys(key_files_status).map((id) => [id, keys_not_ready?.[id] ?? 'ready']));
}

/** The state of a key, going by the answer to a release with the right password. */
export function stateOfAnswer({ status, json }) {
  if (status === 200 || json.code === 'locked') return 'ready';
  if (json.code === 'key_expired') return 'expired';
  if (json.code === 'key_disabled') return /frozen/.test(json.error) ? 'frozen' : 'disabled';
  return status === 503 ? 'blocked' : `unexpected ${status} ${json.code}`;
}
