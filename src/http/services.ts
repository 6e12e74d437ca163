import type { OneTimeCodes } from '../auth/one-time-codes.ts';
import type { Config } from '../config/load.ts';
import type { SelfCheck } from '../monitor/self-check.ts';
import type { ReleaseServices } from '../release/attempt.ts';
import type { OwnerActions } from '../unlock/owner-actions.ts';
import type { ButtonNonces } from './button-nonces.ts';
import type { Guard, GuardServices } from './guard.ts';
import type { LargeKeyQueue } from './large-keys.ts';

/** The routes are built again at each reload, and these parts stay. */
export interface Services extends ReleaseServices, GuardServices {
  buttons: ButtonNonces;
  largeKeys: LargeKeyQueue;
  monitor: SelfCheck;
  actions: OwnerActions;
  codes: OneTimeCodes;
}

/** What every route gets. */
export interface RouteContext {
  /** The config that the route was built from. */
  config: Config;
  guard: Guard;
  services: Services;
}
