// Everything that a holder or a successor reads, in English. The other files in this folder translate it.
//
// - An entry is a heading, a label, or one or more whole sentences. Code never builds a sentence from several entries.
// - `{name}` is filled in by the caller, and `<b>…</b>` is shown in bold. There is no other markup.
// - `{owner}` is `owner_name`, or else the entry `owner`. `{Owner}` is the same at the start of a sentence.
//   A translation can give another form of that word after a bar, as in `{owner|den Eigentümer}`.
// - An entry with `one` and `other` is chosen by its `{count}`.
export default {
  /** The locale in which dates, durations and lists are formatted. */
  locale: 'en-GB',
  owner: 'the owner',
  Owner: 'The owner',
  siteName: 'Emergency access',
  justNow: 'just now',

  // Shared by the pages and the card.
  'button.release': 'Alert {owner} and show the key',
  'button.ask': 'Ask for the key',
  'button.tryNow': 'Try now',
  'button.test': 'Test this card',
  'button.save': 'Save as a file',
  'heading.instructions': 'A note from {owner}',
  'heading.steps': 'What to do',
  'heading.contact': 'Who looks after this server',

  // What a key is.
  'kind.share':
    'This key is <b>one share</b> of a secret that was split into parts. It reveals nothing by itself: you need <b>{threshold} different shares</b> to read the secret.',
  'kind.shareOfSeveral':
    'This key is <b>one share</b> of a secret that was split into parts. It reveals nothing by itself: you need <b>several different shares</b> to read the secret.',
  'kind.encrypted':
    'This key is <b>encrypted to you</b>. To read it, you also need your own secret key (a line that begins with AGE-SECRET-KEY-), or a passphrase if you were given one. The password on the card does not open it.',
  'kind.encryptedShare': 'Inside is one share of a secret. You need {threshold} different shares to read that secret.',
  'kind.archiveKey':
    'This key opens <b>the encrypted files</b> that {owner} left for you. They are not on this server.',
  'kind.file': 'This key is <b>a file</b>, not text that can be shown.',

  // What to do with a share or an encrypted key.
  'step.getShares': {
    one: 'Get one more share. It has a card of its own, which you or someone else may hold.',
    other: 'Get {count} other shares. Each has a card of its own, which you or someone else may hold.',
  },
  'step.getOtherShares': 'Get the other shares. Each has a card of its own, which you or someone else may hold.',
  'step.openRecoveryPage': 'Open the <b>recovery page</b>: {place}',
  'step.findRecoveryPage':
    'Open the <b>recovery page</b>. It is a file that {owner} left for you, which may be called recover.html. If you do not have it, ask whoever looks after this server.',
  'step.combine': 'There, paste each share or choose its saved file. The page then shows the secret or the files.',
  'step.openArchive':
    'There, paste the key or choose its saved file. If the page asks for the encrypted file, choose that too. It then lists the files, and you can save them.',
  'step.decrypt':
    'There, paste the encrypted text or choose the saved file, and enter your own secret key or passphrase. The page then shows the secret.',
  'step.decryptShare':
    'There, paste the encrypted text or choose the saved file, and enter your own secret key or passphrase. The page then asks for the other shares.',

  // An unlock rule. One with several conditions goes on with the entries that end in "Too".
  'rule.oneApproval': 'It opens once {names} approves your request.',
  'rule.allApprovals': 'It opens once {names} approve your request, within {within} of each other.',
  'rule.someApprovals': 'It opens once {needed} of {names} approve your request, within {within} of each other.',
  'rule.wait': 'It opens <b>{wait} after you first ask</b>, unless {owner} says no.',
  'rule.waitToo': 'You must also wait {wait} after you first ask, and {owner} can say no during that time.',
  'rule.silence': 'It opens once {owner} has not checked in (shown a sign of life) for <b>{silence}</b>.',
  'rule.silenceToo': '{Owner} must also not have checked in (shown a sign of life) for {silence}.',
  'rule.grant': '{Owner} can open it for you at any time.',

  // The page of a key that is locked.
  'locked.title': 'The key is locked',
  'locked.titleAsked': 'The key is not open yet',
  'locked.titleDenied': 'The request was denied',
  'locked.name': 'Emergency key: <b>{key}</b>',
  'locked.notAsked': 'There is no open request for this key. To ask for it, press <b>{button}</b> further down.',
  'locked.asked': 'Your request has been passed on. Asking again does not restart any wait.',
  'locked.denied': 'The request was denied. You can ask again <b>{time}</b>.',
  'locked.opens': 'The key opens <b>{time}</b> at the earliest.',
  'locked.opensIfAskedNow': 'If you ask now, the key opens <b>{time}</b> at the earliest.',
  'locked.opensIfAskedThen': 'If you ask again then, the key opens <b>{time}</b> at the earliest.',
  'locked.opensIfAskedLater':
    'If you ask {askTime}, the key opens <b>{time}</b> at the earliest. An earlier request would expire too soon.',
  'locked.opensIfAskedAgain':
    'If you ask again {askTime}, the key opens <b>{time}</b> at the earliest. An earlier request expires too soon.',
  'locked.ownerCanDeny': '{Owner} can stop this by saying no.',
  'locked.ownerCanCheckIn': '{Owner} can stop this by checking in (showing a sign of life).',
  'locked.pausedOwnerNotTold': '<b>The wait is paused</b>, because the alert has not reached {owner} yet.',
  'locked.pausedAddressDown':
    '<b>The wait is paused</b>, because a fault at this address may keep {owner} from answering.',
  'locked.pausedUntil': 'As long as the server keeps running, the wait ends {time} at the latest.',
  'locked.ownerNotWarned': 'That date keeps moving back until a last warning has reached {owner}.',
  'locked.needsSomebody': 'Waiting alone will not open it: somebody has to agree. Get in touch with them if you can.',
  'locked.closesAtCheckIn': '<b>It closes again</b> as soon as {owner} checks in.',
  'locked.openFor': 'Once it opens, <b>you have {duration} to fetch it</b> at this address.',
  'locked.openUntil': 'It would then close again {time}.',
  'locked.closesSooner': 'It closes sooner if {owner} checks in.',
  'locked.howItOpens': 'How it opens',
  'locked.otherWays': 'Other ways in which it opens',
  'locked.approvedSoFar': 'Approved so far: {names}.',
  'locked.holdersAreTold': 'When it opens, a message goes to {recipients}.',
  'locked.tryNowHint': 'If the key has opened in the meantime, this button alerts {owner} and shows the key.',
  'expiry.soon': 'The key expires {time}, and cannot be fetched after that.',
  'expiry.tooSoon':
    '<b>But the key expires before then</b>, {time}, so waiting will not help. Tell whoever looks after this server.',

  // The page of a key that is open.
  'open.title': 'Key: {key}',
  'open.introduction': 'This page alerts {owner}, and then gives you the emergency key <b>{key}</b>.',
  'open.until': 'The key is open now. <b>It closes again</b> {time}, or sooner if {owner} locks it.',
  'open.untilCheckIn':
    'The key is open now. <b>It closes again</b> as soon as {owner} checks in (shows a sign of life).',

  // Both of those pages.
  'ask.whoIsTold': 'Who will be told',
  'ask.whatTheyGet': 'They are told the time and your network address. Just looking at this page alerts nobody.',
  'ask.reasonOptional': 'Why do you need it? They are shown your answer. You may leave it empty.',
  'ask.reasonRequired':
    'Why do you need it? This key is given only with a reason, which is shown to those who are alerted.',
  'ask.pressOnce': 'Press it once. The answer can take half a minute.',
  'ask.buttonUsed':
    'That button had been used before, so this time it did nothing. If you still need it, press the one below, once.',
  'ask.whatYouGet': 'What you will get',
  'ask.afterwards': 'Once you have it:',

  // What blocks a key, on those pages and in messages. `{recipient}` and `{successor}` are labels of backends.
  'blocked.title': 'The key cannot be fetched at the moment',
  'blocked.open': 'The lock is open, but <b>a problem on the server blocks the key</b>.',
  'blocked.locked': '<b>A problem on the server blocks this key</b>, so waiting alone may not be enough.',
  'blocked.alert': 'Alerts to {recipient} are not arriving, and the key is given out only when they do.',
  'blocked.message': 'Messages to {recipient} are not arriving, and the key may not open until they do.',
  'blocked.file': 'The file that holds the key is missing or damaged.',
  'blocked.database': 'The server cannot write to its log, and it gives out a key only if it can record that it did.',
  'blocked.address': "The server's address does not seem to be reachable from the internet.",
  'blocked.other': 'Part of the server is not working.',
  'blocked.successor':
    'If nothing changes, {successor} takes over on {time} at the earliest, which solves this problem.',
  'blocked.contact': 'Please tell whoever looks after this server: {contact}',
  'blocked.noContact': 'Please tell whoever looks after this server.',
  'blocked.willBeTold': 'When the problem is solved, a message goes to {recipients}.',
  'blocked.lockCloses': 'The lock closes again {time}.',

  // The card test.
  'test.heading': 'Not an emergency?',
  'test.explanation':
    'You can check that your card works. This sends an alert that is marked as a test. It does not show the key, and it does not ask for it.',
  'test.limit.title': 'The card cannot be tested right now',
  'test.limit':
    'You can test it again {time}. This limit is only for tests. If you need the key, you do not have to wait for that.',
  'test.title': 'Your card works',
  'test.passed': 'Your login is right, the key <b>{key}</b> can be read, and the test alert reached {recipients}.',
  'test.nothingChanged': 'The key was not given out.',
  'test.notAsked': 'The test did not ask for the key, and did not change when it opens.',
  'test.putAway': 'There is nothing more to do. Put the card back in its safe place, and close the browser.',

  // The page that shows the key.
  'released.title': 'Here is the key: {key}',
  'released.titleShare': 'Here is one share: {key}',
  'released.titleEncrypted': 'Here is the encrypted key: {key}',
  'released.save': 'Save it.',
  'released.saveOrCopy': 'Save it, or copy it from below.',
  'released.howToCopy': 'To copy it, tap or click the text. That selects all of it.',
  'released.keepIt': 'Save it before you close this page. To see it again you must ask again, which sends a new alert.',
  'released.receipt': 'Alerted: {recipients}. Reference: {reference}.',

  // Pages that refuse a request. Each is named after its code.
  'login.title': 'The login is missing or wrong',
  'login.reload': 'Load this page again, and type the user name and password that you were given.',
  'login.typeBelow': 'Type the user name and password that you were given. Logging in does not fetch the key yet.',
  'login.username': 'User name',
  'login.password': 'Password',
  'login.button': 'Log in',
  'login.expired':
    'That button was used before or is more than ten minutes old, so it did nothing. If you still need the key, log in again.',
  'login.capitalHint':
    'Phones often make the first letter a capital. Check that the user name begins exactly as it is written.',
  'login.passwordHint':
    'Check each letter and digit. If the password has six groups of four characters, then capitals, spaces and hyphens do not matter. Type any other password exactly as it is written.',
  'refusal.source_not_allowed.title': 'Not from this network',
  'refusal.source_not_allowed':
    'This address works only from certain networks. Try from one of those, or ask whoever looks after this server.',
  'refusal.cross_site.title': 'Another site sent you here',
  'refusal.cross_site': 'Nothing was done. Type the address into the address bar yourself.',
  'refusal.not_found.title': 'Not found',
  'refusal.not_found': 'There is nothing at this address. Check each character of it, or look for a newer card.',
  'refusal.rate_limited.title': 'Too many attempts',
  'refusal.rate_limited': 'Try again {time}. Nothing is locked for good.',
  'refusal.key_disabled.title': 'This key is switched off',
  'refusal.key_disabled':
    '{Owner} has switched it off, so nobody can fetch it or ask for it. To have it switched on, ask whoever looks after this server.',
  'refusal.key_frozen.title': 'This key is frozen',
  'refusal.key_frozen':
    'Your login is right, but {owner} has blocked this key, and waiting will not open it. To have it unfrozen, ask whoever looks after this server.',
  'refusal.key_expired.title': 'This key has expired',
  'refusal.key_expired': 'Its last day has passed. Look for a newer card, or ask whoever looks after this server.',
  'refusal.notification_failed.title': '{Owner} could not be alerted',
  'refusal.notification_failed':
    'The key is given out only when every alert has arrived. Try again in a few minutes. If it keeps failing, ask whoever looks after this server.',
  'refusal.key_unreadable.title': 'The key cannot be read',
  'refusal.key_unreadable':
    'Your login is right, but the file that holds the key is missing or damaged. Please ask whoever looks after this server.',
  'refusal.audit_failed.title': 'The server cannot write to its log',
  'refusal.audit_failed':
    'It gives out a key only if it can record that it did. Try again soon, or ask whoever looks after this server.',
  'refusal.internal_error.title': 'Something went wrong',
  'refusal.internal_error': 'Try again. If it keeps failing, ask whoever looks after this server.',
  'refusal.other.title': 'That did not work',
  'refusal.other': 'Nothing was done. Check the address, or go back and try again.',
  'refusal.notReached': 'Not reached: {recipients}.',
  'refusal.code': 'If you ask for help, mention this code: {code}',
  'refusal.back': "Back to the key's page",

  // The printed card.
  'card.title': 'Emergency key: {key}',
  'card.introduction':
    'With this card you can fetch a secret key that {owner} put aside for an emergency. Keep it as safe as a house key.',
  'card.sealed': '<b>If the password is lost, so is the key: nobody can reset it.</b>',
  'card.share': 'This is <b>share {number} of set {set}</b>. Only shares of the same set fit together.',
  'card.useComputer': 'If the recovery page is a file, use a computer.',
  'card.tellOthers': 'When you need the secret, tell the other holders at once.',
  'card.address': 'Address',
  'card.username': 'User name',
  'card.password': 'Password',
  'card.passwordBlank': 'Password (if this is blank, you were given it separately)',
  'card.qrCode': 'QR code of the address',
  'card.scan': "Point your phone's camera at the square code and tap the link, or type the address.",
  'card.logIn': 'Enter the user name and the password.',
  'card.passwordForgiving': 'In the password, capitals, spaces and hyphens do not matter.',
  'card.passwordExact': 'In the password, capitals, spaces and hyphens matter.',
  'card.ask': 'Press <b>{button}</b>. The page says when to come back. (If the key is open already, go to step 4.)',
  'card.giveReason': 'The page asks why you need the key. Answer in a few words, with your name.',
  'card.comeBack': 'On that date, do steps 1 and 2 again and press <b>{button}</b>.',
  'card.release': 'Press <b>{button}</b>. There is no waiting time: the key appears within a minute.',
  'card.save': 'Press <b>{button}</b>.',
  'card.saveOrCopy': 'Press <b>{button}</b>, or copy the text.',
  'card.whenItOpens': 'When it opens',
  'card.locked': 'The key is locked.',
  'card.lockedSeveralWays': 'The key is locked. Any one of these is enough to open it:',
  'card.timed': '{Owner} does not have to answer, but the key opens later if the warnings do not arrive.',
  'card.laterAfterDeath': 'If {owner} has died and their accounts are closed, allow at least {duration}.',
  'card.neverAfterDeath': '<b>This stops working once the accounts of {owner} are closed.</b>',
  'card.openFor': 'Once it opens, <b>you have {duration} to fetch it</b>. After that you must ask again.',
  'card.openUntilCheckIn': 'If it opened for lack of a check-in, it stays open until {owner} checks in.',
  'card.closesAtCheckIn':
    '<b>It closes again when {owner} next checks in.</b> If {owner} opens it for you, you have {duration} to fetch it.',
  'card.whoIsTold': 'Who is told',
  'card.alert': 'When you fetch the key, an alert with the time and your network address goes to <b>{recipients}</b>.',
  'card.alertLocked':
    'When you ask for or fetch the key, an alert with the time and your network address goes to <b>{recipients}</b>.',
  'card.askingTells': 'Asking also tells {recipients}.',
  'card.lookingIsSilent': 'Just looking at the page alerts nobody.',
  'card.test': '<b>Test this card now:</b> do steps 1 and 2 and press <b>{button}</b>. That does not open the key.',
  'card.testEvery': 'Please repeat the test every {duration}.',
  'card.trouble': 'If it does not work',
  'card.troubleAdvice':
    'If the login fails, check each character; the card may be out of date. If no page appears, try mobile data, or try later. If the browser says that the site is unsafe, do not enter the password.',
  'card.networks': 'It works only from these network addresses: {networks}.',
  'card.expires': '<b>This card stops working on {time}.</b>',
  'card.contact': '<b>For help, contact:</b> {contact}',
  'card.noContact': 'For help, ask whoever looks after the server.',
  'card.experts': 'Only for computer experts: {command}',
  'card.printed': 'Made by emergency-access on {date}. A newer card for this key replaces this one.',

  // Messages to a key's holder_backends. None of them may tell the reader to run a command.
  'message.keyPage': "The key's page",
  'message.contact': 'For help, contact',
  'message.opened.title': 'Key is open: {key}',
  'message.opened':
    'The emergency key {key}, which {owner} put aside for you, can now be fetched. You need the user name and password from your card.',
  'message.opened.until': 'It closes again on {time}.',
  'message.opened.untilCheckIn': 'It stays open until {owner} checks in (shows a sign of life).',
  'message.closed.title': 'Key is closed: {key}',
  'message.closed': 'The emergency key {key} is locked again. If you still need it, follow the steps on your card.',
  'message.blocked.title': 'Key cannot be fetched: {key}',
  'message.blocked.open': 'The lock on the emergency key {key} is open, but a problem on the server blocks the key.',
  'message.blocked.overdue':
    '{Owner} has not checked in (shown a sign of life) on time, and a problem on the server blocks the emergency key {key}.',
  'message.blocked.advice':
    'Please tell whoever looks after the server. You will get a message when the problem is solved.',
  'message.unblocked.title': 'Problem solved: {key}',
  'message.unblocked.open':
    'The problem on the server is solved. The emergency key {key} can now be fetched with the user name and password from your card.',
  'message.unblocked.locked':
    'The problem that blocked the emergency key {key} is solved. The key is locked. If you need it, follow the steps on your card.',
  'message.testCard.title': 'Please test your card: {key}',
  'message.testCard':
    'This is a routine reminder, not an emergency. Please find your card for the key {key}, log in at the address on it, and press "{button}". If you cannot find the card, tell {owner}.',

  // What a holder or a successor gets in place of one of the owner's messages. The key's id follows the title.
  'alert.key': 'Key',
  'alert.source': 'Network address',
  'alert.reference': 'Reference',
  'alert.deny': 'Deny',
  'alert.details': 'Details in English, for whoever looks after the server:',
  'alert.release.title': 'Emergency key access',
  'alert.release':
    'Somebody is fetching an emergency key with its password. If you do not know who that is, tell {owner} or whoever looks after the server.',
  'alert.not_released.title': 'Not released',
  'alert.not_released': 'The attempt that you were just told about has failed. The key was not given out.',
  'alert.request.title': 'Key requested',
  'alert.request':
    'Somebody with the password has asked for an emergency key. They may get it unless the request is denied. If you do not know who asked, tell {owner} or whoever looks after the server.',
  'alert.denied.title': 'Denied',
  'alert.denied': 'The request for an emergency key was denied.',
  'alert.no_checkin.title': '{Owner} has not checked in',
  'alert.no_checkin':
    '{Owner} has not checked in (shown a sign of life) for some time. Unless that changes, emergency keys will open for the people who hold their cards.',
  'alert.opened.title': 'Lock opened',
  'alert.opened': 'The lock on an emergency key has opened. Only somebody with its card can fetch it.',
  'alert.closed.title': 'Lock closed',
  'alert.closed': 'The lock on an emergency key has closed again.',
  'alert.card_test.title': 'TEST: card tested',
  'alert.card_test':
    'Somebody is testing the card for an emergency key. The key is not given out. If you do not know who that is, tell {owner} or whoever looks after the server.',
  'alert.card_test_failed.title': 'TEST failed',
  'alert.card_test_failed':
    'The test that you were just told about has failed. Please tell whoever looks after the server.',
  'alert.drill.title': 'TEST message',
  'alert.drill':
    'This is only a test, from the server that keeps emergency keys for {owner}. It checks that its messages reach you. You do not have to do anything.',
  'alert.problem.title': 'The server needs attention',
  'alert.problem':
    'The server that keeps emergency keys for {owner} has something to report, and cannot reach those who usually get its reports. Please tell {owner} or whoever looks after the server.',
  'alert.recovered.title': 'A problem on the server is solved',
  'alert.recovered': 'The server that keeps emergency keys for {owner} had a problem, which is now solved.',

  // Messages to a successor, who may never have heard of this server. `{backend}` is the label of the one that fails.
  'successor.whoseServer': 'This message is from {server}, a server that keeps emergency keys for {owner}.',
  'successor.named': '{Owner} named you to get its messages if they can no longer be delivered as usual.',
  'successor.inPlaceOf':
    'You get it because {backend} no longer works and {owner} has shown no sign of life. Please have somebody check on {owner}.',
  'successor.warning.title': 'Please check on {owner}',
  'successor.warning':
    'Messages to {backend} have failed for {duration}, and {owner} has not been seen on the server in that time. Please have somebody check on {owner}. If nothing changes, those messages will come to you from {date}.',
  'successor.started.title': 'You now get the emergency messages meant for {owner}',
  'successor.started':
    'The messages that went to {backend} now come to you. They tell you when somebody asks for a key or fetches one. You do not have to answer them.',
  'successor.ended.title': 'No need to check on {owner}',
  'successor.ended':
    'You were told that messages to {backend} had failed. That is over: they go to another recipient, or {owner} has been seen. You do not have to do anything.',

  // The recovery page. `{name}` is a file's name or one of the "nameOf" entries, and always starts its sentence.
  'recovery.noScript':
    'This page cannot work here. Open it in an up-to-date web browser, not in a preview. Some phones cannot do that with a file. In that case, use a computer.',
  'recovery.private': 'Nothing that you enter leaves this device. The page works without the internet.',
  'recovery.licences': 'Licences',
  'recovery.title.start': 'Recover a secret',
  'recovery.title.anotherShare': 'Add another share',
  'recovery.title.key': 'Enter the key or a share',
  'recovery.title.passphrase': 'Enter the passphrase',
  'recovery.title.encryptedFile': 'Now add the encrypted file',
  'recovery.title.secret': 'Here is the secret',
  'recovery.title.files': 'Here are the files',
  'recovery.nameOfTyped': 'The text you entered',
  'recovery.nameOfCombined': 'The result of the shares',
  'recovery.nameOfDecrypted': 'The text that was inside',
  'recovery.nameOfEmbedded': 'The archive of files in this page',
  'recovery.partOf': '{name} (part {number})',
  /** The name of a saved file, without its extension. */
  'recovery.defaultFilename': 'secret',
  'recovery.start': 'Paste what you were given, or choose its file. If you have several pieces, start with any one.',
  'recovery.needsKey':
    '{name} is locked. To open it, enter its key, or one of the shares of that key. If you have a card, follow its steps to get them.',
  'recovery.noKeyFits': 'No key that you have given so far fits it.',
  'recovery.needsPassphrase': '{name} is locked with a passphrase. Look for it in your instructions.',
  'recovery.stillLocked': '{name} is still locked.',
  'recovery.keyNoted': 'You have entered a key. Now add the encrypted file or text that it opens.',
  'recovery.gaveKey':
    'That gave a key, which is shown below. It opens an encrypted file, whose name may end in .age or .html. If you were not given one, save the key and use it as your instructions say.',
  'recovery.shareInside': 'That opened, and there was a share inside.',
  'recovery.sharesSoFar': 'You have {have} of the {needed} shares needed. The next one also begins with {start}.',
  'recovery.sharesDoNotFit':
    'The shares that begin with {start} do not fit together: at least one was altered. Add another, if there is one.',
  'recovery.sharesMixed': 'These shares are mixed: they belong to different secrets.',
  'recovery.keepOpen': 'Keep this page open while you get the next share.',
  'recovery.saveNow': 'Save what you need. This page forgets it when you close it.',
  'recovery.unusedShares': 'Some of the shares that you added belong to another secret.',
  'recovery.label.anything': 'Share, key or encrypted text',
  'recovery.label.key': 'Key or share',
  'recovery.label.passphrase': 'Passphrase',
  'recovery.hint.anything': 'It begins with EAS1, AGE-SECRET-KEY- or -----BEGIN AGE. Other words around it do no harm.',
  'recovery.hint.key': 'A key begins with AGE-SECRET-KEY-, and a share with EAS1. Small letters will do.',
  'recovery.hint.passphrase': 'Capital letters and spaces matter. You can also paste a share or a key here.',
  'recovery.continue': 'Continue',
  'recovery.chooseFiles': 'Choose files',
  'recovery.addMore': 'Open something else',
  'recovery.soFar': 'See what was opened on the way',
  'recovery.again': 'Start again',
  'recovery.working': 'Working… This can take a minute.',
  'recovery.decrypting': 'Working… {percent} is done.',
  'recovery.isFile': '{name} is a file, not text that can be shown. Save it, and then open it.',
  'recovery.saveAll': 'Save all as one zip file ({size})',
  'recovery.saveOne': 'Save',
  'recovery.saveNamed': 'Save {name}',
  'recovery.moreFiles': {
    one: 'One more file is not listed. Save all to get it.',
    other: '{count} more files are not listed. Save all to get them.',
  },
  'recovery.cannotUnpack': 'This file cannot be saved by itself here. Save all, and open the zip file.',
  'recovery.copy': 'Copy',
  'recovery.copied': 'Copied.',
  'recovery.cannotCopy': 'This browser would not copy it. Press on the text and hold, then choose Copy.',
  'recovery.shareTypo':
    '{name} has a typo in group {group}. A group is four characters, and EAS1 is group 1. Compare it with the original.',
  'recovery.shareDamaged': '{name} has typos, or a part is missing. Compare it with the original.',
  'recovery.shareTooNew': '{name} is a newer kind of share than this page knows. Ask for a newer recovery page.',
  'recovery.repeatedShare': 'You have added share {number} already. Add a different one.',
  'recovery.spareShare': 'Share {number} is not needed: you have already added enough shares of that secret.',
  'recovery.repeatedFile': 'You have added that encrypted file already.',
  'recovery.keyTypo': '{name} has a typo in the line that begins with AGE-SECRET-KEY-.',
  'recovery.isPublicKey': '{name} is a public key. You need the secret key, which begins with AGE-SECRET-KEY-.',
  'recovery.keyUnsupported':
    '{name} is a kind of key that this page cannot use. The free program age may be able to, on a computer: {command}',
  'recovery.wrongKey': 'That key does not open this. It was encrypted to a different key.',
  'recovery.wrongPassphrase': 'That passphrase does not open this. Check capital letters and spaces.',
  'recovery.unknown':
    '{name} is not a share, a key or encrypted. A share begins with EAS1, a key with AGE-SECRET-KEY-, and encrypted text with -----BEGIN AGE. If yours has none of these, it may be the secret already, or the passphrase of a file that you have yet to add.',
  'recovery.isPdf':
    '{name} is a PDF, which this page cannot read. Open it. If it shows a share or a key, copy that text and paste it here.',
  'recovery.isBinary':
    '{name} is not encrypted, and this page cannot read it. Open it with its usual program. If it shows a share or a key, paste or type that text here.',
  'recovery.isEmptyPage': '{name} is a recovery page like this one, with no files inside.',
  'recovery.cannotPaste': 'This kind of encrypted file cannot be pasted as text. Choose the file itself.',
  'recovery.damaged': 'The encrypted file is damaged, or a part is missing. Copy or save all of it again.',
  'recovery.tooLarge':
    '{name} is larger than {megabytes} MB, which is more than this page can open. Use the free program age on a computer: {command}',
  'recovery.needsMemory': 'This needs more memory than the page has. Use the free program age on a computer: {command}',
  'recovery.needsSsh':
    'This is encrypted to an SSH key, which this page cannot use. Use the free program age on a computer: {command}',
  'recovery.needsPlugin':
    'This is encrypted to a hardware key or another age plugin, which this page cannot use. Use the free program age on a computer: {command}',
  'recovery.unexpectedError': 'That could not be read: {error}',
} as const;
