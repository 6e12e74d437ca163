// The yardstick: Koa and nothing else.
import Koa from 'koa';

new Koa()
  .use((ctx) => {
    ctx.status = 404;
    ctx.body = { success: false, error: 'Not found', code: 'not_found' };
  })
  .listen(Number(process.argv[2]), '127.0.0.1');
