// Denials and freezes when keys are added, renamed and removed.
import { expect, test, vi } from 'vitest';
import { identityOf } from '../../src/keys/key-identity.ts';
import { StoreError } from '../../src/store/faults.ts';
import { Table } from '../../src/store/table.ts';
import { formerIds } from '../../src/unlock/key-changes.ts';
import { DAY, SECOND } from '../../src/util/time.ts';
import { makeCore } from '../support/core.ts';

const OWNER = { by: 'owner' };
const LOCKED = { unlock: [] };

/** Keys from a text such as "id:login,route,file id:login,route,file". */
function keysOf(text) {
  const keys = text.split(' ').map((part) => {
    const [id, username, route, file] = part.split(/[:,]/);
    return [id, { id, username, route, file, password_hash: 'hash' }];
  });
  return new Map(keys);
}

test.each([
  ['nothing changes', 'a:L,R,F k:L,r,F', 'a:L,R,F k:L,r,F', []],
  ['it gets a new login', 'k:L,R,F', 'k:l,R,F', []],
  ['its twin is removed', 'a:L,R,F k:L,r,F', 'k:L,r,F', ['a']],
  ['a key with its login and another file is removed', 'a:L,R,F k:L,r,f', 'k:L,r,f', []],
  ['a key with its file and another login is removed', 'a:L,R,F k:l,r,F', 'k:l,r,F', []],
  ['it takes the login of a removed key', 'a:L,R,F k:l,r,f', 'k:L,r,f', ['a']],
  ['it swaps logins with another key', 'a:L,R,F k:l,r,f', 'a:l,R,F k:L,r,f', ['a']],
  ['it takes the login of a key that keeps it', 'a:L,R,F k:l,r,f', 'a:L,R,F k:L,r,f', []],
  ['it takes a new login and the route of a removed key', 'a:L,R,F k:l,r,f', 'k:x,R,F', []],
  ['it is new, with the login of a key that stays', 'a:L,R,F', 'a:L,R,F k:L,r,f', ['a']],
  ["it is new, with one removed key's login and another's route", 'a:L,R,F b:l,r,f', 'k:L,r,f', ['a']],
  ['it is new, with a login that a removed and a remaining key had', 'a:L,R,F b:L,r,f', 'b:L,r,f k:L,x,y', ['a', 'b']],
  [
    "it is new, with a remaining key's login and a removed key's route",
    'a:L,R,F b:l,r,f',
    'a:L,R,F k:L,r,y',
    ['a', 'b'],
  ],
  ["it is new, with one removed key's route and another's file", 'a:L,R,F b:l,r,f', 'k:x,R,f', ['a']],
  ['it is new, with the file of a removed key', 'a:L,R,F b:l,r,f', 'k:x,y,F', ['a']],
  ["it is new, with the file of a removed key whose route is another's", 'a:L,R,F', 'b:l,R,f k:x,y,F', []],
  ['it is new, with the former route and file of a key that stays', 'a:L,R,F', 'a:L,r,f k:x,R,F', []],
  ['it is new, with the file of a key that has moved', 'a:L,R,F', 'a:L,r,F k:x,y,F', []],
])('the former ids of a key when %s', (_, before, after, expected) => {
  const known = new Map([...keysOf(before)].map(([id, key]) => [id, identityOf(key)]));
  expect(formerIds(known, keysOf(after)).get('k')).toEqual(expected);
});

/** The key `k` is denied and frozen. */
function blockedKey(others) {
  const core = makeCore({ k: LOCKED, ...others });
  core.locks.act(core.key('k'), { type: 'deny' }, OWNER);
  core.locks.setFrozen([core.key('k')], true, OWNER);
  core.blocksOf = (id) => [core.locks.look(core.key(id)).state, core.locks.freezeOf(core.key(id)) !== undefined];
  core.reload = (keys) => {
    core.edit(keys);
    core.locks.catchUp();
  };
  return core;
}

const knownIds = (core) =>
  core.store
    .table('keys')
    .get('known')
    .map(([id]) => id);

test('a denial and a freeze move to the new id, with an entry in the audit log', () => {
  const core = blockedKey({ other: LOCKED });
  for (const _ of [1, 2]) core.reload({ renamed: { ...LOCKED, username: 'k' }, other: LOCKED });
  expect([core.blocksOf('renamed'), core.blocksOf('other')]).toEqual([
    ['denied', true],
    ['locked', false],
  ]);
  expect([core.store.table('freeze').names(), knownIds(core)]).toEqual([['renamed'], ['renamed', 'other']]);
  expect(core.entries().slice(2)).toEqual([
    { event: 'lock_dropped', key_id: 'k' },
    { event: 'frozen', key_id: 'renamed', by: 'rename', renamed_from: 'k' },
  ]);
});

test.each([
  ['is removed', {}],
  ['loses its rules', { k: {} }],
])('a denial and a freeze wait for a key that %s', (_, keys) => {
  const core = blockedKey();
  for (const _ of [1, 2]) core.reload(keys);
  expect(core.store.table('lock').names()).toEqual([]);
  core.reload({ k: LOCKED });
  expect(core.blocksOf('k')).toEqual(['denied', true]);
});

test('a grant ends a denial for good', () => {
  const core = blockedKey();
  core.reload({ k: LOCKED });
  core.locks.act(core.key('k'), { type: 'grant' }, OWNER);
  core.reload({ k: LOCKED });
  expect(core.blocksOf('k')).toEqual(['open', true]);
});

test('a removed key is forgotten once it is neither denied nor frozen', async () => {
  const core = makeCore({ denied: { ...LOCKED, deny_for: SECOND }, frozen: {}, plain: {} });
  core.locks.act(core.key('denied'), { type: 'deny' }, OWNER);
  core.locks.setFrozen([core.key('frozen')], true, OWNER);
  const knownAfter = async (time) => {
    await core.clock.pass(time);
    core.edit({});
    core.locks.catchUp();
    return knownIds(core);
  };
  expect([await knownAfter(0), await knownAfter(SECOND)]).toEqual([['denied', 'frozen'], ['frozen']]);
});

test.each([
  ['grant', (core, key) => core.locks.act(key, { type: 'grant' })],
  ['request', (core, key) => core.lockManager.ask(key, { source: '192.0.2.1' }, async () => {})],
])("a removed key's denial ends its twin's %s", async (_, prepare) => {
  const twin = { ...LOCKED, username: 'k' };
  const core = blockedKey({ twin });
  await prepare(core, core.key('twin'));
  const request_id = core.locks.get(core.key('twin')).request?.id;
  core.reload({ twin });
  expect(core.locks.look(core.key('twin'))).toEqual({ state: 'denied', retry_at: '2030-01-02T00:00:00Z' });
  expect(core.entries('denied').at(-1)).toEqual({ event: 'denied', key_id: 'twin', request_id, by: 'rename' });
});

test('a reload that changes no key writes nothing', () => {
  const core = blockedKey({ plain: { deny_for: DAY } });
  const set = vi.spyOn(Table.prototype, 'set');
  core.reload({ k: LOCKED, plain: {} });
  expect(set).not.toHaveBeenCalled();
  set.mockRestore();
});

test('a damaged lock is deleted with its key', () => {
  const core = blockedKey();
  core.store.db.query(`UPDATE state SET value = '{' WHERE kind = 'lock'`);
  core.reload({});
  expect(core.store.table('lock').names()).toEqual([]);
});

test('a lock that cannot be read for another reason is kept', () => {
  const core = blockedKey();
  const get = Table.prototype.get;
  const spy = vi.spyOn(Table.prototype, 'get').mockImplementation(function (name) {
    if (name === 'k') throw new StoreError('other', 'The disk has failed');
    return get.call(this, name);
  });
  try {
    expect(() => core.reload({})).toThrow('The disk has failed');
  } finally {
    spy.mockRestore();
  }
  expect(core.store.table('lock').names()).toEqual(['k']);
});
