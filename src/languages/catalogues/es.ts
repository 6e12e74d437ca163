// Spanish, with the formal "usted". A model made this translation, and no native speaker has read it.
// Labels follow a colon or stand in quotes, since one that starts with "el" would need a contraction.
import type { Catalogue } from '../catalogue.ts';

export default {
  locale: 'es',
  owner: 'la persona propietaria',
  Owner: 'La persona propietaria',
  siteName: 'Acceso de emergencia',
  justNow: 'ahora mismo',

  'button.release': 'Avisar a {owner} y mostrar la clave',
  'button.ask': 'Solicitar la clave',
  'button.tryNow': 'Intentarlo ahora',
  'button.test': 'Probar esta tarjeta',
  'button.save': 'Guardar como archivo',
  'heading.instructions': 'Una nota de {owner}',
  'heading.steps': 'Qué hacer',
  'heading.contact': 'Quién se encarga de este servidor',

  'kind.share':
    'Esta clave es <b>un fragmento</b> de un secreto dividido en partes. Por sí solo no revela nada: hacen falta <b>{threshold} fragmentos distintos</b> para leer el secreto.',
  'kind.shareOfSeveral':
    'Esta clave es <b>un fragmento</b> de un secreto dividido en partes. Por sí solo no revela nada: hacen falta <b>varios fragmentos distintos</b> para leer el secreto.',
  'kind.encrypted':
    'Esta clave está <b>cifrada para usted</b>. Para leerla necesita además su propia clave secreta (una línea que empieza por AGE-SECRET-KEY-) o una frase secreta, si le dieron una. La contraseña de la tarjeta no la abre.',
  'kind.encryptedShare':
    'Contiene un fragmento de un secreto. Hacen falta {threshold} fragmentos distintos para leer ese secreto.',
  'kind.archiveKey':
    'Esta clave abre <b>los archivos cifrados</b> que {owner} dejó para usted. No están en este servidor.',
  'kind.file': 'Esta clave es <b>un archivo</b>, no un texto que se pueda mostrar.',

  'step.getShares': {
    one: 'Consiga un fragmento más. Tiene su propia tarjeta, que puede tener usted u otra persona.',
    other: 'Consiga otros {count} fragmentos. Cada uno tiene su propia tarjeta, que puede tener usted u otra persona.',
  },
  'step.getOtherShares':
    'Consiga los demás fragmentos. Cada uno tiene su propia tarjeta, que puede tener usted u otra persona.',
  'step.openRecoveryPage': 'Abra la <b>página de recuperación</b>: {place}',
  'step.findRecoveryPage':
    'Abra la <b>página de recuperación</b>. Es un archivo que {owner} dejó para usted y que puede llamarse recover.html. Si no lo tiene, pregunte a quien se encarga del servidor.',
  'step.combine': 'Allí, pegue cada fragmento o elija su archivo. La página mostrará el secreto o los archivos.',
  'step.openArchive':
    'Allí, pegue la clave o elija su archivo. Si la página pide el archivo cifrado, elíjalo también. Después verá la lista de archivos y podrá guardarlos.',
  'step.decrypt':
    'Allí, pegue el texto cifrado o elija el archivo, e introduzca su clave secreta o su frase secreta. La página mostrará el secreto.',
  'step.decryptShare':
    'Allí, pegue el texto cifrado o elija el archivo, e introduzca su clave secreta o su frase secreta. La página pedirá los demás fragmentos.',

  'rule.oneApproval': 'Se desbloquea cuando {names} apruebe su solicitud.',
  'rule.allApprovals':
    'Se desbloquea cuando {names} aprueben su solicitud, con un máximo de {within} entre las aprobaciones.',
  'rule.someApprovals':
    'Se desbloquea cuando aprueben su solicitud {needed} de estas personas: {names}. Debe haber un máximo de {within} entre las aprobaciones.',
  'rule.wait': 'Se desbloquea <b>{wait} después de su primera solicitud</b>, salvo que {owner} se oponga.',
  'rule.waitToo':
    'Además, debe esperar {wait} desde su primera solicitud, y {owner} puede oponerse durante ese tiempo.',
  'rule.silence': 'Se desbloquea cuando {owner} lleve <b>{silence}</b> sin dar señales de vida.',
  'rule.silenceToo': 'Además, {owner} debe llevar {silence} sin dar señales de vida.',
  'rule.grant': '{Owner} puede desbloquearla en cualquier momento.',

  'locked.title': 'La clave está bloqueada',
  'locked.titleAsked': 'La clave aún no está desbloqueada',
  'locked.titleDenied': 'La solicitud fue denegada',
  'locked.name': 'Clave de emergencia: <b>{key}</b>',
  'locked.notAsked': 'No hay ninguna solicitud en curso. Para hacer una, pulse <b>{button}</b> más abajo.',
  'locked.asked': 'Su solicitud se ha transmitido. Volver a solicitarla no reinicia la espera.',
  'locked.denied': 'La solicitud fue denegada. Podrá hacer otra <b>{time}</b>.',
  'locked.opens': 'La clave se desbloqueará, como pronto, <b>{time}</b>.',
  'locked.opensIfAskedNow': 'Si la solicita ahora, la clave se desbloqueará, como pronto, <b>{time}</b>.',
  'locked.opensIfAskedThen': 'Si vuelve a solicitarla entonces, la clave se desbloqueará, como pronto, <b>{time}</b>.',
  'locked.opensIfAskedLater':
    'Si la solicita {askTime}, la clave se desbloqueará, como pronto, <b>{time}</b>. Una solicitud anterior caducaría antes de tiempo.',
  'locked.opensIfAskedAgain':
    'Si vuelve a solicitarla {askTime}, la clave se desbloqueará, como pronto, <b>{time}</b>. Una solicitud anterior caduca antes de tiempo.',
  'locked.ownerCanDeny': '{Owner} puede impedirlo si se opone.',
  'locked.ownerCanCheckIn': '{Owner} puede impedirlo si da señales de vida.',
  'locked.pausedOwnerNotTold': '<b>La espera está en pausa</b>, porque {owner} aún no ha recibido el aviso.',
  'locked.pausedAddressDown':
    '<b>La espera está en pausa</b>, porque un fallo en esta dirección puede impedir que {owner} responda.',
  'locked.pausedUntil': 'Mientras el servidor siga funcionando, la espera terminará, como tarde, {time}.',
  'locked.ownerNotWarned': 'Esa fecha se irá aplazando hasta que {owner} reciba un último aviso.',
  'locked.needsSomebody':
    'No basta con esperar: alguien tiene que dar su aprobación. Póngase en contacto con esa persona si puede.',
  'locked.closesAtCheckIn': '<b>Vuelve a bloquearse</b> en cuanto {owner} dé señales de vida.',
  'locked.openFor': 'Una vez desbloqueada, <b>tiene {duration} para obtenerla</b> en esta dirección.',
  'locked.openUntil': 'En ese caso volvería a bloquearse {time}.',
  'locked.closesSooner': 'Se bloquea antes si {owner} da señales de vida.',
  'locked.howItOpens': 'Cómo se desbloquea',
  'locked.otherWays': 'Otras formas de desbloquearla',
  'locked.approvedSoFar': 'Aprobaciones hasta ahora: {names}.',
  'locked.holdersAreTold': 'Al desbloquearse, se envía un mensaje a: {recipients}.',
  'locked.tryNowHint': 'Si la clave se ha desbloqueado mientras tanto, este botón avisa a {owner} y la muestra.',
  'expiry.soon': 'La clave caduca {time}, y después ya no se podrá obtener.',
  'expiry.tooSoon':
    '<b>Pero la clave caduca antes</b>, {time}, así que esperar no servirá. Avise a quien se encarga de este servidor.',

  'open.title': 'Clave: {key}',
  'open.introduction': 'Esta página avisa a {owner} y después le entrega a usted la clave de emergencia <b>{key}</b>.',
  'open.until': 'La clave está desbloqueada. <b>Volverá a bloquearse</b> {time}, o antes si {owner} la bloquea.',
  'open.untilCheckIn': 'La clave está desbloqueada. <b>Volverá a bloquearse</b> en cuanto {owner} dé señales de vida.',

  'ask.whoIsTold': 'A quién se avisará',
  'ask.whatTheyGet': 'El aviso incluye la hora y su dirección de red. Con solo mirar esta página no se avisa a nadie.',
  'ask.reasonOptional': '¿Para qué la necesita? Su respuesta aparece en el aviso. Puede dejarla en blanco.',
  'ask.reasonRequired': '¿Para qué la necesita? Esta clave solo se entrega con un motivo, que aparece en el aviso.',
  'ask.pressOnce': 'Pulse una sola vez. La respuesta puede tardar medio minuto.',
  'ask.buttonUsed':
    'Ese botón ya se había usado, así que esta vez no hizo nada. Si aún lo necesita, pulse una vez el de abajo.',
  'ask.whatYouGet': 'Qué va a recibir',
  'ask.afterwards': 'Cuando la tenga:',

  'blocked.title': 'Ahora mismo no se puede obtener la clave',
  'blocked.open': 'La clave está desbloqueada, pero <b>un problema del servidor impide obtenerla</b>.',
  'blocked.locked': '<b>Un problema del servidor impide obtener esta clave</b>, así que quizá no baste con esperar.',
  'blocked.alert': 'Los avisos enviados a «{recipient}» no llegan, y la clave solo se entrega cuando llegan.',
  'blocked.message':
    'Los mensajes enviados a «{recipient}» no llegan, y puede que la clave no se desbloquee hasta que lleguen.',
  'blocked.file': 'El archivo que contiene la clave falta o está dañado.',
  'blocked.database':
    'El servidor no puede escribir en su registro, y solo entrega una clave si puede dejar constancia de ello.',
  'blocked.address': 'Parece que no se puede acceder a la dirección del servidor desde internet.',
  'blocked.other': 'Una parte del servidor no funciona.',
  'blocked.successor':
    'Si nada cambia, pasarán a enviarse a «{successor}», como pronto, el {time}. Eso resuelve este problema.',
  'blocked.contact': 'Avise a quien se encarga de este servidor: {contact}',
  'blocked.noContact': 'Avise a quien se encarga de este servidor.',
  'blocked.willBeTold': 'Cuando el problema se resuelva, se enviará un mensaje a: {recipients}.',
  'blocked.lockCloses': 'Volverá a bloquearse {time}.',

  'test.heading': '¿No es una emergencia?',
  'test.explanation':
    'Puede comprobar que su tarjeta funciona. Se envía un aviso marcado como prueba. La clave no se muestra ni se solicita.',
  'test.limit.title': 'Ahora no se puede probar la tarjeta',
  'test.limit':
    'Podrá volver a probarla {time}. Este límite solo afecta a las pruebas. Si necesita la clave, no tiene que esperar hasta entonces.',
  'test.title': 'Su tarjeta funciona',
  'test.passed':
    'Sus datos de acceso son correctos y la clave <b>{key}</b> se puede leer. El aviso de prueba llegó a: {recipients}.',
  'test.nothingChanged': 'La clave no se ha entregado.',
  'test.notAsked': 'La prueba no ha solicitado la clave ni ha cambiado cuándo se desbloquea.',
  'test.putAway': 'No hay que hacer nada más. Vuelva a guardar la tarjeta en un lugar seguro y cierre el navegador.',

  'released.title': 'Aquí está la clave: {key}',
  'released.titleShare': 'Aquí está un fragmento: {key}',
  'released.titleEncrypted': 'Aquí está la clave cifrada: {key}',
  'released.save': 'Guarde el archivo.',
  'released.saveOrCopy': 'Guarde el archivo o copie el texto de abajo.',
  'released.howToCopy': 'Para copiar el texto, tóquelo o haga clic en él. Así se selecciona entero.',
  'released.keepIt':
    'Guarde la clave antes de cerrar esta página. Para verla de nuevo tendrá que pedirla otra vez, lo que envía un nuevo aviso.',
  'released.receipt': 'Aviso enviado a: {recipients}. Referencia: {reference}.',

  'login.title': 'Faltan los datos de acceso o son incorrectos',
  'login.reload': 'Vuelva a cargar esta página y escriba el nombre de usuario y la contraseña que le dieron.',
  'login.typeBelow':
    'Escriba el nombre de usuario y la contraseña que le dieron. Al entrar todavía no se obtiene la clave.',
  'login.username': 'Nombre de usuario',
  'login.password': 'Contraseña',
  'login.button': 'Entrar',
  'login.expired':
    'Ese botón ya se había usado o tenía más de diez minutos, así que no hizo nada. Si aún necesita la clave, vuelva a entrar.',
  'login.capitalHint':
    'Los teléfonos suelen poner la primera letra en mayúscula. Compruebe que el nombre de usuario empieza tal como está escrito.',
  'login.passwordHint':
    'Revise cada letra y cada cifra. Si la contraseña tiene seis grupos de cuatro caracteres, no importan las mayúsculas, los espacios ni los guiones. Cualquier otra contraseña debe escribirse tal cual.',
  'refusal.source_not_allowed.title': 'No desde esta red',
  'refusal.source_not_allowed':
    'Esta dirección solo funciona desde ciertas redes. Inténtelo desde una de ellas o pregunte a quien se encarga de este servidor.',
  'refusal.cross_site.title': 'Ha llegado aquí desde otro sitio web',
  'refusal.cross_site': 'No se ha hecho nada. Escriba la dirección directamente en la barra de direcciones.',
  'refusal.not_found.title': 'No encontrado',
  'refusal.not_found': 'No hay nada en esta dirección. Revise cada carácter o busque una tarjeta más reciente.',
  'refusal.rate_limited.title': 'Demasiados intentos',
  'refusal.rate_limited': 'Vuelva a intentarlo {time}. Nada queda bloqueado para siempre.',
  'refusal.key_disabled.title': 'Esta clave está desactivada',
  'refusal.key_disabled':
    '{Owner} la ha desactivado, así que nadie puede obtenerla ni solicitarla. Para que la activen, pregunte a quien se encarga de este servidor.',
  'refusal.key_frozen.title': 'Esta clave está congelada',
  'refusal.key_frozen':
    'Sus datos de acceso son correctos, pero {owner} ha congelado esta clave, y esperar no servirá. Para que la descongelen, pregunte a quien se encarga de este servidor.',
  'refusal.key_expired.title': 'Esta clave ha caducado',
  'refusal.key_expired':
    'Ya no es válida. Busque una tarjeta más reciente o pregunte a quien se encarga de este servidor.',
  'refusal.notification_failed.title': 'No se pudo avisar a {owner}',
  'refusal.notification_failed':
    'La clave solo se entrega cuando han llegado todos los avisos. Vuelva a intentarlo en unos minutos. Si sigue fallando, pregunte a quien se encarga de este servidor.',
  'refusal.key_unreadable.title': 'No se puede leer la clave',
  'refusal.key_unreadable':
    'Sus datos de acceso son correctos, pero el archivo que contiene la clave falta o está dañado. Pregunte a quien se encarga de este servidor.',
  'refusal.audit_failed.title': 'El servidor no puede escribir en su registro',
  'refusal.audit_failed':
    'Solo entrega una clave si puede dejar constancia de ello. Vuelva a intentarlo pronto o pregunte a quien se encarga de este servidor.',
  'refusal.internal_error.title': 'Algo ha fallado',
  'refusal.internal_error': 'Vuelva a intentarlo. Si sigue fallando, pregunte a quien se encarga de este servidor.',
  'refusal.other.title': 'No ha funcionado',
  'refusal.other': 'No se ha hecho nada. Revise la dirección, o vuelva atrás e inténtelo de nuevo.',
  'refusal.notReached': 'El aviso no llegó a: {recipients}.',
  'refusal.code': 'Si pide ayuda, mencione este código: {code}',
  'refusal.back': 'Volver a la página de la clave',

  'card.title': 'Clave de emergencia: {key}',
  'card.introduction':
    'Con esta tarjeta puede obtener una clave secreta que {owner} reservó para una emergencia. Guárdela como la llave de su casa.',
  'card.sealed': '<b>Si se pierde la contraseña, se pierde la clave: nadie puede restablecerla.</b>',
  'card.share': 'Es el <b>fragmento {number} de la serie {set}</b>. Solo encajan los fragmentos de una misma serie.',
  'card.useComputer': 'Si la página de recuperación es un archivo, use un ordenador.',
  'card.tellOthers': 'Cuando necesite el secreto, avise enseguida a quienes tengan las otras tarjetas.',
  'card.address': 'Dirección',
  'card.username': 'Nombre de usuario',
  'card.password': 'Contraseña',
  'card.passwordBlank': 'Contraseña (si está en blanco, se la dieron por separado)',
  'card.qrCode': 'Código QR de la dirección',
  'card.scan': 'Apunte la cámara del teléfono al código cuadrado y toque el enlace, o escriba la dirección.',
  'card.logIn': 'Escriba el nombre de usuario y la contraseña.',
  'card.passwordForgiving': 'En la contraseña no importan mayúsculas, espacios ni guiones.',
  'card.passwordExact': 'En la contraseña importan las mayúsculas, los espacios y los guiones.',
  'card.ask': 'Pulse <b>{button}</b>. La página le dirá cuándo volver. (Si ya está desbloqueada, vaya al paso 4.)',
  'card.giveReason': 'La página pregunta para qué necesita la clave. Responda brevemente e indique su nombre.',
  'card.comeBack': 'Ese día, repita los pasos 1 y 2 y pulse <b>{button}</b>.',
  'card.release': 'Pulse <b>{button}</b>. No hay espera: la clave aparece en menos de un minuto.',
  'card.save': 'Pulse <b>{button}</b>.',
  'card.saveOrCopy': 'Pulse <b>{button}</b> o copie el texto.',
  'card.whenItOpens': 'Cuándo se desbloquea',
  'card.locked': 'La clave está bloqueada.',
  'card.lockedSeveralWays': 'La clave está bloqueada. Basta con una de estas formas:',
  'card.timed': 'No hace falta que {owner} responda, pero tarda más si los avisos no llegan.',
  'card.laterAfterDeath': 'Si {owner} ha fallecido y sus cuentas están cerradas, calcule al menos {duration}.',
  'card.neverAfterDeath': '<b>Esto deja de funcionar cuando se cierren las cuentas de {owner}.</b>',
  'card.openFor': 'Una vez desbloqueada, <b>tiene {duration} para obtenerla</b>. Después deberá solicitarla de nuevo.',
  'card.openUntilCheckIn': 'Si se desbloqueó por falta de señales de vida, sigue así hasta que {owner} dé alguna.',
  'card.closesAtCheckIn':
    '<b>Vuelve a bloquearse cuando {owner} dé señales de vida.</b> Si la desbloquea {owner}, usted tiene {duration} para obtenerla.',
  'card.whoIsTold': 'A quién se avisa',
  'card.alert': 'Al obtener la clave, se envía un aviso con la hora y su dirección de red a: <b>{recipients}</b>.',
  'card.alertLocked':
    'Al solicitar u obtener la clave, se envía un aviso con la hora y su dirección de red a: <b>{recipients}</b>.',
  'card.askingTells': 'La solicitud también llega a: {recipients}.',
  'card.lookingIsSilent': 'Mirar la página no avisa a nadie.',
  'card.test':
    '<b>Pruebe la tarjeta ahora:</b> siga los pasos 1 y 2 y pulse <b>{button}</b>. Eso no desbloquea la clave.',
  'card.testEvery': 'Repita la prueba cada {duration}.',
  'card.trouble': 'Si no funciona',
  'card.troubleAdvice':
    'Si no puede entrar, revise cada carácter; puede que la tarjeta sea antigua. Si no aparece ninguna página, pruebe con datos móviles o más tarde. Si el navegador dice que el sitio no es seguro, no escriba la contraseña.',
  'card.networks': 'Solo funciona desde estas direcciones de red: {networks}.',
  'card.expires': '<b>Esta tarjeta deja de funcionar el {time}.</b>',
  'card.contact': '<b>Para pedir ayuda:</b> {contact}',
  'card.noContact': 'Si necesita ayuda, pregunte a quien se encarga del servidor.',
  'card.experts': 'Solo para expertos en informática: {command}',
  'card.printed': 'Creada con emergency-access el {date}. Una tarjeta más reciente de esta clave sustituye a esta.',

  'message.keyPage': 'Página de la clave',
  'message.contact': 'Para pedir ayuda',
  'message.opened.title': 'Clave desbloqueada: {key}',
  'message.opened':
    'Ya puede obtener la clave de emergencia {key}, que {owner} reservó para usted. Necesita el nombre de usuario y la contraseña de su tarjeta.',
  'message.opened.until': 'Volverá a bloquearse el {time}.',
  'message.opened.untilCheckIn': 'Seguirá desbloqueada hasta que {owner} dé señales de vida.',
  'message.closed.title': 'Clave bloqueada: {key}',
  'message.closed':
    'La clave de emergencia {key} vuelve a estar bloqueada. Si aún la necesita, siga los pasos de su tarjeta.',
  'message.blocked.title': 'No se puede obtener la clave: {key}',
  'message.blocked.open':
    'La clave de emergencia {key} está desbloqueada, pero un problema del servidor impide obtenerla.',
  'message.blocked.overdue':
    '{Owner} no ha dado señales de vida a tiempo, y un problema del servidor impide obtener la clave de emergencia {key}.',
  'message.blocked.advice':
    'Avise a quien se encarga del servidor. Recibirá un mensaje cuando el problema se resuelva.',
  'message.unblocked.title': 'Problema resuelto: {key}',
  'message.unblocked.open':
    'El problema del servidor está resuelto. Ya puede obtener la clave de emergencia {key} con el nombre de usuario y la contraseña de su tarjeta.',
  'message.unblocked.locked':
    'El problema que impedía obtener la clave de emergencia {key} está resuelto. La clave está bloqueada. Si la necesita, siga los pasos de su tarjeta.',
  'message.testCard.title': 'Pruebe su tarjeta, por favor: {key}',
  'message.testCard':
    'Esto es un recordatorio periódico, no una emergencia. Busque su tarjeta de la clave {key}, entre en la dirección que figura en ella y pulse «{button}». Si no encuentra la tarjeta, avise a {owner}.',

  'alert.key': 'Clave',
  'alert.source': 'Dirección de red',
  'alert.reference': 'Referencia',
  'alert.deny': 'Denegar',
  'alert.details': 'Detalles en inglés, para quien se encarga del servidor:',
  'alert.release.title': 'Acceso a una clave de emergencia',
  'alert.release':
    'Alguien está obteniendo una clave de emergencia con su contraseña. Si no sabe quién es, avise a {owner} o a quien se encarga del servidor.',
  'alert.not_released.title': 'Clave no entregada',
  'alert.not_released': 'El intento del que se le acaba de avisar ha fallado. La clave no se ha entregado.',
  'alert.request.title': 'Clave solicitada',
  'alert.request':
    'Alguien que tiene la contraseña ha solicitado una clave de emergencia, y puede recibirla si no se deniega la solicitud. Si no sabe quién es, avise a {owner} o a quien se encarga del servidor.',
  'alert.denied.title': 'Solicitud denegada',
  'alert.denied': 'Se ha denegado la solicitud de una clave de emergencia.',
  'alert.no_checkin.title': '{Owner} no ha dado señales de vida',
  'alert.no_checkin':
    '{Owner} lleva un tiempo sin dar señales de vida. Si eso no cambia, se desbloquearán claves de emergencia para quienes tienen sus tarjetas.',
  'alert.opened.title': 'Desbloqueo',
  'alert.opened': 'Se ha desbloqueado una clave de emergencia. Para obtenerla hace falta su tarjeta.',
  'alert.closed.title': 'Nuevo bloqueo',
  'alert.closed': 'Una clave de emergencia vuelve a estar bloqueada.',
  'alert.card_test.title': 'TEST: prueba de tarjeta',
  'alert.card_test':
    'Alguien está probando la tarjeta de una clave de emergencia. La clave no se entrega. Si no sabe quién es, avise a {owner} o a quien se encarga del servidor.',
  'alert.card_test_failed.title': 'TEST fallido',
  'alert.card_test_failed':
    'La prueba de la que se le acaba de avisar ha fallado. Avise a quien se encarga del servidor.',
  'alert.drill.title': 'TEST: mensaje de prueba',
  'alert.drill':
    'Esto es solo una prueba del servidor que guarda claves de emergencia para {owner}. Comprueba que sus mensajes le llegan a usted. No tiene que hacer nada.',
  'alert.problem.title': 'El servidor necesita atención',
  'alert.problem':
    'El servidor que guarda claves de emergencia para {owner} tiene algo que comunicar y no logra contactar con sus destinatarios habituales. Avise a {owner} o a quien se encarga del servidor.',
  'alert.recovered.title': 'Se ha resuelto un problema del servidor',
  'alert.recovered': 'El servidor que guarda claves de emergencia para {owner} tuvo un problema, que ya está resuelto.',

  'successor.whoseServer':
    'Este mensaje procede de {server}, un servidor que guarda claves de emergencia para {owner}.',
  'successor.named':
    '{Owner} dispuso que usted reciba los mensajes del servidor si ya no pueden entregarse como de costumbre.',
  'successor.inPlaceOf':
    'Usted lo recibe porque «{backend}» ya no funciona y {owner} no ha dado señales de vida. Por favor, pida a alguien que compruebe cómo está {owner}.',
  'successor.warning.title': 'Por favor, compruebe cómo está {owner}',
  'successor.warning':
    'Los mensajes enviados a «{backend}» fallan desde hace {duration}, y en ese tiempo {owner} no ha usado el servidor. Por favor, pida a alguien que compruebe cómo está {owner}. Si nada cambia, usted recibirá esos mensajes a partir del {date}.',
  'successor.started.title': 'Ahora usted recibe los mensajes de emergencia dirigidos a {owner}',
  'successor.started':
    'Los mensajes que se enviaban a «{backend}» ahora le llegan a usted. Le informan cuando alguien solicita u obtiene una clave. No tiene que responderlos.',
  'successor.ended.title': 'Ya no hace falta comprobar cómo está {owner}',
  'successor.ended':
    'Se le informó de que los mensajes enviados a «{backend}» fallaban. Eso ya pasó: llegan a otro destinatario, o {owner} ha dado señales de vida. No tiene que hacer nada.',

  'recovery.noScript':
    'Esta página no puede funcionar aquí. Ábrala en un navegador actualizado, no en una vista previa. Algunos teléfonos no pueden hacerlo con un archivo. En ese caso, use un ordenador.',
  'recovery.private': 'Nada de lo que introduzca sale de este dispositivo. La página funciona sin internet.',
  'recovery.licences': 'Licencias',
  'recovery.title.start': 'Recuperar un secreto',
  'recovery.title.anotherShare': 'Añada otro fragmento',
  'recovery.title.key': 'Introduzca la clave o un fragmento',
  'recovery.title.passphrase': 'Introduzca la frase secreta',
  'recovery.title.encryptedFile': 'Ahora añada el archivo cifrado',
  'recovery.title.secret': 'Aquí está el secreto',
  'recovery.title.files': 'Aquí están los archivos',
  'recovery.nameOfTyped': 'El texto que ha introducido',
  'recovery.nameOfCombined': 'El resultado de los fragmentos',
  'recovery.nameOfDecrypted': 'El texto que había dentro',
  'recovery.nameOfEmbedded': 'El paquete de archivos de esta página',
  'recovery.partOf': '{name} (parte {number})',
  'recovery.defaultFilename': 'secreto',
  'recovery.start': 'Pegue lo que le dieron o elija su archivo. Si tiene varias cosas, empiece por cualquiera.',
  'recovery.needsKey':
    '{name} está cifrado. Para abrirlo, introduzca su clave o uno de los fragmentos de esa clave. Si tiene una tarjeta, siga sus pasos para obtenerlos.',
  'recovery.noKeyFits': 'Ninguna de las claves que ha introducido hasta ahora lo abre.',
  'recovery.needsPassphrase': '{name} está protegido con una frase secreta. Búsquela en sus instrucciones.',
  'recovery.stillLocked': '{name} sigue cifrado.',
  'recovery.keyNoted': 'Ha introducido una clave. Ahora añada el archivo o el texto cifrado que esa clave abre.',
  'recovery.gaveKey':
    'El resultado es una clave, que se muestra abajo. Abre un archivo cifrado, cuyo nombre puede terminar en .age o .html. Si no le dieron ninguno, guarde la clave y úsela como indiquen sus instrucciones.',
  'recovery.shareInside': 'Se ha abierto, y dentro había un fragmento.',
  'recovery.sharesSoFar':
    'Tiene {have} de los {needed} fragmentos necesarios. El siguiente también empieza por {start}.',
  'recovery.sharesDoNotFit':
    'Los fragmentos que empiezan por {start} no encajan: al menos uno fue alterado. Añada otro, si lo hay.',
  'recovery.sharesMixed': 'Estos fragmentos están mezclados: pertenecen a secretos distintos.',
  'recovery.keepOpen': 'Mantenga abierta esta página mientras consigue el siguiente fragmento.',
  'recovery.saveNow': 'Guarde lo que necesite. Esta página lo olvida todo al cerrarla.',
  'recovery.unusedShares': 'Algunos de los fragmentos que ha añadido pertenecen a otro secreto.',
  'recovery.label.anything': 'Fragmento, clave o texto cifrado',
  'recovery.label.key': 'Clave o fragmento',
  'recovery.label.passphrase': 'Frase secreta',
  'recovery.hint.anything':
    'Empieza por EAS1, AGE-SECRET-KEY- o -----BEGIN AGE. No importa que haya otras palabras alrededor.',
  'recovery.hint.key': 'Una clave empieza por AGE-SECRET-KEY-, y un fragmento por EAS1. Sirven también las minúsculas.',
  'recovery.hint.passphrase':
    'Las mayúsculas y los espacios importan. Aquí también puede pegar un fragmento o una clave.',
  'recovery.continue': 'Continuar',
  'recovery.chooseFiles': 'Elegir archivos',
  'recovery.addMore': 'Abrir otra cosa',
  'recovery.soFar': 'Ver los resultados intermedios',
  'recovery.again': 'Empezar de nuevo',
  'recovery.working': 'Procesando… Puede tardar un minuto.',
  'recovery.decrypting': 'Procesando… Completado: {percent}.',
  'recovery.isFile': '{name} es un archivo, no un texto que se pueda mostrar. Guárdelo y después ábralo.',
  'recovery.saveAll': 'Guardar todo en un archivo zip ({size})',
  'recovery.saveOne': 'Guardar',
  'recovery.saveNamed': 'Guardar {name}',
  'recovery.moreFiles': {
    one: 'Hay un archivo más que no aparece en la lista. Guarde todo para obtenerlo.',
    other: 'Hay {count} archivos más que no aparecen en la lista. Guarde todo para obtenerlos.',
  },
  'recovery.cannotUnpack': 'Este archivo no se puede guardar aquí por separado. Guarde todo y abra el archivo zip.',
  'recovery.copy': 'Copiar',
  'recovery.copied': 'Copiado.',
  'recovery.cannotCopy': 'Este navegador no lo ha copiado. Mantenga pulsado el texto y elija Copiar.',
  'recovery.shareTypo':
    '{name} tiene una errata en el grupo {group}. Cada grupo tiene cuatro caracteres, y EAS1 es el grupo 1. Compárelo con el original.',
  'recovery.shareDamaged': '{name} tiene erratas o le falta una parte. Compárelo con el original.',
  'recovery.shareTooNew':
    '{name} es un tipo de fragmento más reciente, que esta página no conoce. Pida una página de recuperación más reciente.',
  'recovery.repeatedShare': 'Ya ha añadido el fragmento {number}. Añada uno distinto.',
  'recovery.spareShare': 'El fragmento {number} no hace falta: ya ha añadido suficientes fragmentos de ese secreto.',
  'recovery.repeatedFile': 'Ya ha añadido ese archivo cifrado.',
  'recovery.keyTypo': '{name} tiene una errata en la línea que empieza por AGE-SECRET-KEY-.',
  'recovery.isPublicKey': '{name} es una clave pública. Necesita la clave secreta, que empieza por AGE-SECRET-KEY-.',
  'recovery.keyUnsupported':
    '{name} es un tipo de clave que esta página no puede usar. Quizá pueda el programa gratuito age, en un ordenador: {command}',
  'recovery.wrongKey': 'Esa clave no lo abre. Se cifró para una clave distinta.',
  'recovery.wrongPassphrase': 'Esa frase secreta no lo abre. Revise las mayúsculas y los espacios.',
  'recovery.unknown':
    '{name} no es un fragmento ni una clave, y no está cifrado. Un fragmento empieza por EAS1, una clave por AGE-SECRET-KEY- y un texto cifrado por -----BEGIN AGE. Si no ve nada de eso, puede que ya sea el secreto, o la frase secreta de un archivo que aún no ha añadido.',
  'recovery.isPdf':
    '{name} es un PDF, que esta página no puede leer. Ábralo. Si muestra un fragmento o una clave, copie ese texto y péguelo aquí.',
  'recovery.isBinary':
    '{name} no está cifrado, y esta página no puede leerlo. Ábralo con su programa habitual. Si muestra un fragmento o una clave, pegue o escriba aquí ese texto.',
  'recovery.isEmptyPage': '{name} es una página de recuperación como esta, sin archivos dentro.',
  'recovery.cannotPaste': 'Este tipo de archivo cifrado no se puede pegar como texto. Elija el propio archivo.',
  'recovery.damaged': 'El archivo cifrado está dañado o le falta una parte. Vuelva a copiarlo o guardarlo entero.',
  'recovery.tooLarge':
    '{name} ocupa más de {megabytes} MB, demasiado para esta página. Use el programa gratuito age en un ordenador: {command}',
  'recovery.needsMemory':
    'Esto necesita más memoria de la que tiene la página. Use el programa gratuito age en un ordenador: {command}',
  'recovery.needsSsh':
    'Esto está cifrado para una clave SSH, que esta página no puede usar. Use el programa gratuito age en un ordenador: {command}',
  'recovery.needsPlugin':
    'Esto está cifrado para una llave física u otro complemento de age, que esta página no puede usar. Use el programa gratuito age en un ordenador: {command}',
  'recovery.unexpectedError': 'No se ha podido leer: {error}',
} satisfies Catalogue;
