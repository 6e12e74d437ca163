#!/usr/bin/env node
// Runs cli.ts, as build/generate-program.ts has bundled it.
import { createRequire } from 'node:module';

createRequire(import.meta.url)('#generated/program.cjs');
