// German, with the formal "Sie". A model made this translation, and no native speaker has read it.
// Intl gives durations in the nominative, so no sentence may need one in the dative.
import type { Catalogue } from '../catalogue.ts';

export default {
  locale: 'de-DE',
  owner: 'der Eigentümer',
  Owner: 'Der Eigentümer',
  siteName: 'Notfallzugang',
  justNow: 'jetzt',

  'button.release': '{Owner|Eigentümer} benachrichtigen und Schlüssel anzeigen',
  'button.ask': 'Schlüssel anfordern',
  'button.tryNow': 'Jetzt versuchen',
  'button.test': 'Diese Karte testen',
  'button.save': 'Als Datei speichern',
  'heading.instructions': '{Owner} schreibt Ihnen',
  'heading.steps': 'So gehen Sie vor',
  'heading.contact': 'Wer diesen Server betreut',

  'kind.share':
    'Dieser Schlüssel ist <b>ein Teilstück</b> eines aufgeteilten Geheimnisses. Allein verrät es nichts: Sie brauchen <b>{threshold} verschiedene Teilstücke</b>, um das Geheimnis zu lesen.',
  'kind.shareOfSeveral':
    'Dieser Schlüssel ist <b>ein Teilstück</b> eines aufgeteilten Geheimnisses. Allein verrät es nichts: Sie brauchen <b>mehrere verschiedene Teilstücke</b>, um das Geheimnis zu lesen.',
  'kind.encrypted':
    'Dieser Schlüssel ist <b>für Sie verschlüsselt</b>. Zum Lesen brauchen Sie zusätzlich Ihren eigenen geheimen Schlüssel (eine Zeile, die mit AGE-SECRET-KEY- beginnt) oder eine Passphrase, falls Sie eine erhalten haben. Das Passwort auf der Karte öffnet ihn nicht.',
  'kind.encryptedShare':
    'Er enthält ein Teilstück eines Geheimnisses. Um dieses zu lesen, brauchen Sie {threshold} verschiedene Teilstücke.',
  'kind.archiveKey':
    'Dieser Schlüssel öffnet <b>die verschlüsselten Dateien</b>, die {owner} für Sie hinterlegt hat. Sie liegen nicht auf diesem Server.',
  'kind.file': 'Dieser Schlüssel ist <b>eine Datei</b> und lässt sich nicht als Text anzeigen.',

  'step.getShares': {
    one: 'Besorgen Sie ein weiteres Teilstück. Dafür gibt es eine eigene Karte, bei Ihnen oder bei jemand anderem.',
    other:
      'Besorgen Sie {count} weitere Teilstücke. Für jedes gibt es eine eigene Karte, bei Ihnen oder bei jemand anderem.',
  },
  'step.getOtherShares':
    'Besorgen Sie die anderen Teilstücke. Für jedes gibt es eine eigene Karte, bei Ihnen oder bei jemand anderem.',
  'step.openRecoveryPage': 'Öffnen Sie die <b>Wiederherstellungsseite</b>: {place}',
  'step.findRecoveryPage':
    'Öffnen Sie die <b>Wiederherstellungsseite</b>. Das ist eine Datei, die {owner} für Sie hinterlegt hat; sie heißt vielleicht recover.html. Falls Sie sie nicht haben, fragen Sie die Person, die den Server betreut.',
  'step.combine':
    'Fügen Sie dort jedes Teilstück ein oder wählen Sie seine Datei. Die Seite zeigt dann das Geheimnis oder die Dateien.',
  'step.openArchive':
    'Fügen Sie dort den Schlüssel ein oder wählen Sie seine Datei. Fragt die Seite nach der verschlüsselten Datei, wählen Sie auch diese. Danach können Sie die Dateien speichern.',
  'step.decrypt':
    'Fügen Sie dort den verschlüsselten Text ein oder wählen Sie die Datei, und geben Sie Ihren geheimen Schlüssel oder die Passphrase ein. Die Seite zeigt dann das Geheimnis.',
  'step.decryptShare':
    'Fügen Sie dort den verschlüsselten Text ein oder wählen Sie die Datei, und geben Sie Ihren geheimen Schlüssel oder die Passphrase ein. Die Seite fragt dann nach den anderen Teilstücken.',

  'rule.oneApproval': 'Er wird freigegeben, sobald {names} Ihrer Anfrage zustimmt.',
  'rule.allApprovals':
    'Er wird freigegeben, sobald {names} Ihrer Anfrage zustimmen. Die Zustimmungen dürfen höchstens {within} auseinanderliegen.',
  'rule.someApprovals':
    'Er wird freigegeben, sobald {needed} dieser Personen zustimmen: {names}. Die Zustimmungen dürfen höchstens {within} auseinanderliegen.',
  'rule.wait': 'Er wird <b>{wait} nach Ihrer ersten Anfrage</b> freigegeben, sofern {owner} nicht widerspricht.',
  'rule.waitToo':
    'Außerdem müssen Sie nach Ihrer ersten Anfrage {wait} warten. In dieser Zeit kann {owner} widersprechen.',
  'rule.silence': 'Er wird freigegeben, wenn {owner} <b>{silence}</b> lang kein Lebenszeichen gegeben hat.',
  'rule.silenceToo': 'Außerdem darf {owner} {silence} lang kein Lebenszeichen gegeben haben.',
  'rule.grant': '{Owner} kann ihn jederzeit für Sie freigeben.',

  'locked.title': 'Der Schlüssel ist gesperrt',
  'locked.titleAsked': 'Der Schlüssel ist noch nicht freigegeben',
  'locked.titleDenied': 'Die Anfrage wurde abgelehnt',
  'locked.name': 'Notfallschlüssel: <b>{key}</b>',
  'locked.notAsked':
    'Zurzeit liegt keine Anfrage vor. Um eine zu stellen, drücken Sie weiter unten auf <b>{button}</b>.',
  'locked.asked':
    'Ihre Anfrage wurde weitergeleitet. Eine erneute Anfrage lässt die Wartezeit nicht von vorn beginnen.',
  'locked.denied': 'Die Anfrage wurde abgelehnt. Sie können <b>{time}</b> erneut anfragen.',
  'locked.opens': 'Der Schlüssel wird frühestens <b>{time}</b> freigegeben.',
  'locked.opensIfAskedNow': 'Wenn Sie jetzt anfragen, wird der Schlüssel frühestens <b>{time}</b> freigegeben.',
  'locked.opensIfAskedThen': 'Wenn Sie dann erneut anfragen, wird der Schlüssel frühestens <b>{time}</b> freigegeben.',
  'locked.opensIfAskedLater':
    'Wenn Sie {askTime} anfragen, wird der Schlüssel frühestens <b>{time}</b> freigegeben. Eine frühere Anfrage würde vorher verfallen.',
  'locked.opensIfAskedAgain':
    'Wenn Sie {askTime} erneut anfragen, wird der Schlüssel frühestens <b>{time}</b> freigegeben. Eine frühere Anfrage verfällt vorher.',
  'locked.ownerCanDeny': '{Owner} kann das durch einen Widerspruch verhindern.',
  'locked.ownerCanCheckIn': '{Owner} kann das durch ein Lebenszeichen verhindern.',
  'locked.pausedOwnerNotTold':
    '<b>Die Wartezeit ist angehalten</b>, weil die Benachrichtigung {owner|den Eigentümer} noch nicht erreicht hat.',
  'locked.pausedAddressDown':
    '<b>Die Wartezeit ist angehalten</b>, weil {owner} wegen einer Störung dieser Adresse vielleicht nicht antworten kann.',
  'locked.pausedUntil': 'Solange der Server läuft, endet die Wartezeit spätestens {time}.',
  'locked.ownerNotWarned':
    'Dieser Termin verschiebt sich, bis eine letzte Warnung {owner|den Eigentümer} erreicht hat.',
  'locked.needsSomebody': 'Warten allein genügt nicht: Jemand muss zustimmen. Nehmen Sie wenn möglich Kontakt auf.',
  'locked.closesAtCheckIn': '<b>Er wird wieder gesperrt</b>, sobald {owner} ein Lebenszeichen gibt.',
  'locked.openFor': 'Nach der Freigabe <b>haben Sie {duration} Zeit</b>, ihn unter dieser Adresse abzurufen.',
  'locked.openUntil': 'Er würde dann {time} wieder gesperrt.',
  'locked.closesSooner': 'Er wird früher gesperrt, wenn {owner} ein Lebenszeichen gibt.',
  'locked.howItOpens': 'Wie er freigegeben wird',
  'locked.otherWays': 'Weitere Wege zur Freigabe',
  'locked.approvedSoFar': 'Bisherige Zustimmungen: {names}.',
  'locked.holdersAreTold': 'Bei der Freigabe geht eine Nachricht an: {recipients}.',
  'locked.tryNowHint':
    'Falls der Schlüssel inzwischen freigegeben ist, benachrichtigt diese Schaltfläche {owner|den Eigentümer} und zeigt ihn an.',
  'expiry.soon': 'Der Schlüssel läuft {time} ab und kann danach nicht mehr abgerufen werden.',
  'expiry.tooSoon':
    '<b>Der Schlüssel läuft aber vorher ab</b>, nämlich {time}. Warten hilft also nicht. Wenden Sie sich an die Person, die diesen Server betreut.',

  'open.title': 'Schlüssel: {key}',
  'open.introduction':
    'Diese Seite benachrichtigt {owner|den Eigentümer} und gibt Ihnen dann den Notfallschlüssel <b>{key}</b>.',
  'open.until':
    'Der Schlüssel ist jetzt freigegeben. <b>Er wird wieder gesperrt</b>, und zwar {time} oder früher, falls {owner} ihn sperrt.',
  'open.untilCheckIn':
    'Der Schlüssel ist jetzt freigegeben. <b>Er wird wieder gesperrt</b>, sobald {owner} ein Lebenszeichen gibt.',

  'ask.whoIsTold': 'Wer benachrichtigt wird',
  'ask.whatTheyGet':
    'Die Nachricht enthält die Uhrzeit und Ihre Netzwerkadresse. Wenn Sie diese Seite nur ansehen, wird niemand benachrichtigt.',
  'ask.reasonOptional': 'Wozu brauchen Sie ihn? Ihre Antwort steht in der Nachricht. Sie können das Feld leer lassen.',
  'ask.reasonRequired':
    'Wozu brauchen Sie ihn? Diesen Schlüssel gibt es nur mit einer Begründung. Sie steht in der Nachricht.',
  'ask.pressOnce': 'Drücken Sie nur einmal. Die Antwort kann eine halbe Minute dauern.',
  'ask.buttonUsed':
    'Diese Schaltfläche war schon benutzt, deshalb ist diesmal nichts geschehen. Drücken Sie bei Bedarf einmal auf die Schaltfläche unten.',
  'ask.whatYouGet': 'Was Sie erhalten',
  'ask.afterwards': 'Sobald Sie ihn haben:',

  'blocked.title': 'Der Schlüssel ist zurzeit nicht abrufbar',
  'blocked.open': 'Die Sperre ist aufgehoben, aber <b>eine Störung des Servers blockiert den Schlüssel</b>.',
  'blocked.locked':
    '<b>Eine Störung des Servers blockiert diesen Schlüssel.</b> Warten allein genügt deshalb vielleicht nicht.',
  'blocked.alert':
    'Benachrichtigungen an „{recipient}“ kommen nicht an. Der Schlüssel wird nur herausgegeben, wenn sie ankommen.',
  'blocked.message':
    'Nachrichten an „{recipient}“ kommen nicht an. Solange das so ist, wird der Schlüssel vielleicht nicht freigegeben.',
  'blocked.file': 'Die Datei mit dem Schlüssel fehlt oder ist beschädigt.',
  'blocked.database':
    'Der Server kann sein Protokoll nicht schreiben. Er gibt einen Schlüssel nur heraus, wenn er das protokollieren kann.',
  'blocked.address': 'Die Adresse des Servers scheint aus dem Internet nicht erreichbar zu sein.',
  'blocked.other': 'Ein Teil des Servers funktioniert nicht.',
  'blocked.successor':
    'Wenn sich nichts ändert, gehen sie frühestens ab {time} stattdessen an „{successor}“. Damit ist diese Störung behoben.',
  'blocked.contact': 'Bitte wenden Sie sich an die Person, die diesen Server betreut: {contact}',
  'blocked.noContact': 'Bitte wenden Sie sich an die Person, die diesen Server betreut.',
  'blocked.willBeTold': 'Sobald die Störung behoben ist, geht eine Nachricht an: {recipients}.',
  'blocked.lockCloses': 'Die Freigabe endet {time}.',

  'test.heading': 'Kein Notfall?',
  'test.explanation':
    'Sie können prüfen, ob Ihre Karte funktioniert. Dabei wird eine als Test gekennzeichnete Nachricht verschickt. Der Schlüssel wird weder angezeigt noch angefordert.',
  'test.limit.title': 'Die Karte kann gerade nicht getestet werden',
  'test.limit':
    'Sie können sie {time} wieder testen. Diese Grenze gilt nur für Tests. Wenn Sie den Schlüssel brauchen, müssen Sie darauf nicht warten.',
  'test.title': 'Ihre Karte funktioniert',
  'test.passed':
    'Ihre Zugangsdaten stimmen, und der Schlüssel <b>{key}</b> ist lesbar. Die Testnachricht ist angekommen bei: {recipients}.',
  'test.nothingChanged': 'Der Schlüssel wurde nicht herausgegeben.',
  'test.notAsked': 'Der Test hat den Schlüssel nicht angefordert und nichts am Zeitpunkt der Freigabe geändert.',
  'test.putAway':
    'Mehr ist nicht zu tun. Legen Sie die Karte an ihren sicheren Platz zurück und schließen Sie den Browser.',

  'released.title': 'Hier ist der Schlüssel: {key}',
  'released.titleShare': 'Hier ist ein Teilstück: {key}',
  'released.titleEncrypted': 'Hier ist der verschlüsselte Schlüssel: {key}',
  'released.save': 'Speichern Sie die Datei.',
  'released.saveOrCopy': 'Speichern Sie die Datei oder kopieren Sie den Text unten.',
  'released.howToCopy': 'Zum Kopieren tippen oder klicken Sie auf den Text. Er wird dann vollständig markiert.',
  'released.keepIt':
    'Speichern Sie den Schlüssel, bevor Sie diese Seite schließen. Um ihn wieder zu sehen, müssen Sie ihn erneut abrufen. Das löst eine neue Benachrichtigung aus.',
  'released.receipt': 'Benachrichtigt: {recipients}. Vorgangsnummer: {reference}.',

  'login.title': 'Die Zugangsdaten fehlen oder sind falsch',
  'login.reload':
    'Laden Sie diese Seite neu und geben Sie den Benutzernamen und das Passwort ein, die Sie erhalten haben.',
  'login.typeBelow':
    'Geben Sie den Benutzernamen und das Passwort ein, die Sie erhalten haben. Die Anmeldung ruft den Schlüssel noch nicht ab.',
  'login.username': 'Benutzername',
  'login.password': 'Passwort',
  'login.button': 'Anmelden',
  'login.expired':
    'Diese Schaltfläche war schon benutzt oder älter als zehn Minuten, deshalb ist nichts geschehen. Wenn Sie den Schlüssel noch brauchen, melden Sie sich erneut an.',
  'login.capitalHint':
    'Handys schreiben den ersten Buchstaben oft groß. Prüfen Sie, ob der Benutzername genau so beginnt, wie er geschrieben steht.',
  'login.passwordHint':
    'Prüfen Sie jeden Buchstaben und jede Ziffer. Besteht das Passwort aus sechs Gruppen mit je vier Zeichen, spielen Großschreibung, Leerzeichen und Bindestriche keine Rolle. Jedes andere Passwort müssen Sie genau abtippen.',
  'refusal.source_not_allowed.title': 'Nicht aus diesem Netzwerk',
  'refusal.source_not_allowed':
    'Diese Adresse funktioniert nur aus bestimmten Netzwerken. Versuchen Sie es von dort, oder fragen Sie die Person, die diesen Server betreut.',
  'refusal.cross_site.title': 'Eine andere Website hat Sie hierher geschickt',
  'refusal.cross_site': 'Es ist nichts geschehen. Tippen Sie die Adresse selbst in die Adresszeile ein.',
  'refusal.not_found.title': 'Nicht gefunden',
  'refusal.not_found':
    'Unter dieser Adresse gibt es nichts. Prüfen Sie jedes Zeichen, oder suchen Sie nach einer neueren Karte.',
  'refusal.rate_limited.title': 'Zu viele Versuche',
  'refusal.rate_limited': 'Versuchen Sie es {time} noch einmal. Nichts ist dauerhaft gesperrt.',
  'refusal.key_disabled.title': 'Dieser Schlüssel ist abgeschaltet',
  'refusal.key_disabled':
    '{Owner} hat ihn abgeschaltet. Niemand kann ihn abrufen oder anfordern. Um ihn einschalten zu lassen, wenden Sie sich an die Person, die diesen Server betreut.',
  'refusal.key_frozen.title': 'Dieser Schlüssel ist eingefroren',
  'refusal.key_frozen':
    'Ihre Zugangsdaten stimmen, aber {owner} hat diesen Schlüssel blockiert, und Warten hilft nicht. Um das aufheben zu lassen, wenden Sie sich an die Person, die diesen Server betreut.',
  'refusal.key_expired.title': 'Dieser Schlüssel ist abgelaufen',
  'refusal.key_expired':
    'Er ist nicht mehr gültig. Suchen Sie nach einer neueren Karte, oder fragen Sie die Person, die diesen Server betreut.',
  'refusal.notification_failed.title': '{Owner} konnte nicht benachrichtigt werden',
  'refusal.notification_failed':
    'Der Schlüssel wird nur herausgegeben, wenn jede Benachrichtigung angekommen ist. Versuchen Sie es in einigen Minuten noch einmal. Wenn es weiterhin nicht klappt, fragen Sie die Person, die diesen Server betreut.',
  'refusal.key_unreadable.title': 'Der Schlüssel ist nicht lesbar',
  'refusal.key_unreadable':
    'Ihre Zugangsdaten stimmen, aber die Datei mit dem Schlüssel fehlt oder ist beschädigt. Bitte fragen Sie die Person, die diesen Server betreut.',
  'refusal.audit_failed.title': 'Der Server kann sein Protokoll nicht schreiben',
  'refusal.audit_failed':
    'Er gibt einen Schlüssel nur heraus, wenn er das protokollieren kann. Versuchen Sie es bald noch einmal, oder fragen Sie die Person, die diesen Server betreut.',
  'refusal.internal_error.title': 'Etwas ist schiefgegangen',
  'refusal.internal_error':
    'Versuchen Sie es noch einmal. Wenn es weiterhin nicht klappt, fragen Sie die Person, die diesen Server betreut.',
  'refusal.other.title': 'Das hat nicht geklappt',
  'refusal.other':
    'Es ist nichts geschehen. Prüfen Sie die Adresse, oder gehen Sie zurück und versuchen Sie es noch einmal.',
  'refusal.notReached': 'Nicht erreicht: {recipients}.',
  'refusal.code': 'Wenn Sie um Hilfe bitten, nennen Sie diesen Code: {code}',
  'refusal.back': 'Zurück zur Seite des Schlüssels',

  'card.title': 'Notfallschlüssel: {key}',
  'card.introduction':
    'Mit dieser Karte rufen Sie einen geheimen Schlüssel ab, den {owner} für den Notfall hinterlegt hat. Hüten Sie sie wie einen Hausschlüssel.',
  'card.sealed': '<b>Ohne das Passwort ist der Schlüssel verloren: Niemand kann es zurücksetzen.</b>',
  'card.share': 'Dies ist <b>Teilstück {number} aus Satz {set}</b>. Nur Teilstücke desselben Satzes passen zusammen.',
  'card.useComputer': 'Ist die Wiederherstellungsseite eine Datei, nehmen Sie einen Computer.',
  'card.tellOthers': 'Sagen Sie im Ernstfall sofort allen Bescheid, die eine Karte haben.',
  'card.address': 'Adresse',
  'card.username': 'Benutzername',
  'card.password': 'Passwort',
  'card.passwordBlank': 'Passwort (falls leer, haben Sie es getrennt erhalten)',
  'card.qrCode': 'QR-Code der Adresse',
  'card.scan': 'Richten Sie die Handykamera auf den Code und tippen Sie auf den Link, oder geben Sie die Adresse ein.',
  'card.logIn': 'Geben Sie Benutzername und Passwort ein.',
  'card.passwordForgiving': 'Großschreibung, Leerzeichen und Bindestriche im Passwort sind egal.',
  'card.passwordExact': 'Achten Sie im Passwort auf Großschreibung, Leerzeichen und Bindestriche.',
  'card.ask': 'Drücken Sie <b>{button}</b>. Die Seite nennt einen Termin. (Schon freigegeben? Weiter mit Schritt 4.)',
  'card.giveReason': 'Die Seite fragt, wozu Sie den Schlüssel brauchen. Antworten Sie kurz und mit Ihrem Namen.',
  'card.comeBack': 'Wiederholen Sie dann Schritt 1 und 2 und drücken Sie <b>{button}</b>.',
  'card.release': 'Drücken Sie <b>{button}</b>. Es gibt keine Wartezeit: Der Schlüssel erscheint binnen einer Minute.',
  'card.save': 'Drücken Sie <b>{button}</b>.',
  'card.saveOrCopy': 'Drücken Sie <b>{button}</b> oder kopieren Sie den Text.',
  'card.whenItOpens': 'Wann er freigegeben wird',
  'card.locked': 'Der Schlüssel ist gesperrt.',
  'card.lockedSeveralWays': 'Der Schlüssel ist gesperrt. Jeder dieser Wege genügt:',
  'card.timed': '{Owner} muss nicht antworten. Kommen die Warnungen aber nicht an, dauert es länger.',
  'card.laterAfterDeath': 'Ist {owner} verstorben und sind die Konten aufgelöst, dauert es mindestens {duration}.',
  'card.neverAfterDeath': '<b>Sobald {owner} keine aktiven Konten mehr hat, geht das nicht mehr.</b>',
  'card.openFor': 'Nach der Freigabe <b>haben Sie {duration} Zeit für den Abruf</b>. Danach müssen Sie neu anfragen.',
  'card.openUntilCheckIn': 'Eine Freigabe mangels Lebenszeichen gilt, bis {owner} sich meldet.',
  'card.closesAtCheckIn':
    '<b>Er wird wieder gesperrt, sobald {owner} sich meldet.</b> Gibt {owner} ihn selbst frei, haben Sie {duration} Zeit.',
  'card.whoIsTold': 'Wer benachrichtigt wird',
  'card.alert': 'Beim Abruf geht eine Nachricht mit der Uhrzeit und Ihrer Netzwerkadresse an: <b>{recipients}</b>.',
  'card.alertLocked':
    'Bei Anfrage und Abruf geht eine Nachricht mit der Uhrzeit und Ihrer Netzwerkadresse an: <b>{recipients}</b>.',
  'card.askingTells': 'Anfragen gehen auch an: {recipients}.',
  'card.lookingIsSilent': 'Das Ansehen der Seite löst nichts aus.',
  'card.test':
    '<b>Testen Sie die Karte jetzt:</b> Drücken Sie nach Schritt 1 und 2 auf <b>{button}</b>. Das gibt nichts frei.',
  'card.testEvery': 'Bitte wiederholen Sie den Test alle {duration}.',
  'card.trouble': 'Wenn es nicht klappt',
  'card.troubleAdvice':
    'Scheitert die Anmeldung, prüfen Sie jedes Zeichen; die Karte kann veraltet sein. Erscheint keine Seite, versuchen Sie es über Mobilfunk oder später. Warnt der Browser vor der Seite, geben Sie das Passwort nicht ein.',
  'card.networks': 'Sie funktioniert nur von diesen Netzwerkadressen aus: {networks}.',
  'card.expires': '<b>Diese Karte gilt nur bis {time}.</b>',
  'card.contact': '<b>Hilfe erhalten Sie hier:</b> {contact}',
  'card.noContact': 'Hilfe erhalten Sie von der Person, die den Server betreut.',
  'card.experts': 'Nur für Fachleute: {command}',
  'card.printed': 'Erstellt mit emergency-access am {date}. Eine neuere Karte für diesen Schlüssel ersetzt diese.',

  'message.keyPage': 'Seite des Schlüssels',
  'message.contact': 'Hilfe erhalten Sie hier',
  'message.opened.title': 'Schlüssel freigegeben: {key}',
  'message.opened':
    'Der Notfallschlüssel {key}, den {owner} für Sie hinterlegt hat, kann jetzt abgerufen werden. Sie brauchen dazu den Benutzernamen und das Passwort von Ihrer Karte.',
  'message.opened.until': 'Die Freigabe gilt bis {time}.',
  'message.opened.untilCheckIn': 'Die Freigabe gilt, bis {owner} ein Lebenszeichen gibt.',
  'message.closed.title': 'Schlüssel wieder gesperrt: {key}',
  'message.closed':
    'Der Notfallschlüssel {key} ist wieder gesperrt. Wenn Sie ihn noch brauchen, folgen Sie den Schritten auf Ihrer Karte.',
  'message.blocked.title': 'Schlüssel nicht abrufbar: {key}',
  'message.blocked.open':
    'Die Sperre des Notfallschlüssels {key} ist aufgehoben, aber eine Störung des Servers blockiert den Schlüssel.',
  'message.blocked.overdue':
    '{Owner} hat nicht rechtzeitig ein Lebenszeichen gegeben, und eine Störung des Servers blockiert den Notfallschlüssel {key}.',
  'message.blocked.advice':
    'Bitte wenden Sie sich an die Person, die den Server betreut. Sie erhalten eine Nachricht, sobald die Störung behoben ist.',
  'message.unblocked.title': 'Störung behoben: {key}',
  'message.unblocked.open':
    'Die Störung des Servers ist behoben. Sie können den Notfallschlüssel {key} jetzt mit dem Benutzernamen und dem Passwort von Ihrer Karte abrufen.',
  'message.unblocked.locked':
    'Die Störung, die den Notfallschlüssel {key} blockiert hat, ist behoben. Der Schlüssel ist gesperrt. Wenn Sie ihn brauchen, folgen Sie den Schritten auf Ihrer Karte.',
  'message.testCard.title': 'Bitte testen Sie Ihre Karte: {key}',
  'message.testCard':
    'Dies ist eine regelmäßige Erinnerung, kein Notfall. Bitte nehmen Sie Ihre Karte für den Schlüssel {key}, melden Sie sich unter der Adresse darauf an und drücken Sie „{button}“. Wenn Sie die Karte nicht finden, verständigen Sie {owner|den Eigentümer}.',

  'alert.key': 'Schlüssel',
  'alert.source': 'Netzwerkadresse',
  'alert.reference': 'Vorgangsnummer',
  'alert.deny': 'Ablehnen',
  'alert.details': 'Einzelheiten auf Englisch, für die Person, die den Server betreut:',
  'alert.release.title': 'Zugriff auf einen Notfallschlüssel',
  'alert.release':
    'Jemand ruft gerade einen Notfallschlüssel mit dessen Passwort ab. Wenn Sie nicht wissen, wer das ist, verständigen Sie {owner|den Eigentümer} oder die Person, die den Server betreut.',
  'alert.not_released.title': 'Nicht herausgegeben',
  'alert.not_released':
    'Der Versuch, über den Sie eben benachrichtigt wurden, ist gescheitert. Der Schlüssel wurde nicht herausgegeben.',
  'alert.request.title': 'Schlüssel angefordert',
  'alert.request':
    'Jemand hat mit dem Passwort einen Notfallschlüssel angefordert und erhält ihn womöglich, wenn die Anfrage nicht abgelehnt wird. Wenn Sie nicht wissen, wer das ist, verständigen Sie {owner|den Eigentümer} oder die Person, die den Server betreut.',
  'alert.denied.title': 'Abgelehnt',
  'alert.denied': 'Die Anfrage nach einem Notfallschlüssel wurde abgelehnt.',
  'alert.no_checkin.title': '{Owner} hat sich nicht gemeldet',
  'alert.no_checkin':
    '{Owner} hat seit einiger Zeit kein Lebenszeichen gegeben. Wenn das so bleibt, werden Notfallschlüssel für die Personen freigegeben, die die zugehörigen Karten haben.',
  'alert.opened.title': 'Sperre aufgehoben',
  'alert.opened': 'Die Sperre eines Notfallschlüssels ist aufgehoben. Für den Abruf ist die zugehörige Karte nötig.',
  'alert.closed.title': 'Wieder gesperrt',
  'alert.closed': 'Ein Notfallschlüssel ist wieder gesperrt.',
  'alert.card_test.title': 'TEST: Karte getestet',
  'alert.card_test':
    'Jemand testet gerade die Karte für einen Notfallschlüssel. Der Schlüssel wird nicht herausgegeben. Wenn Sie nicht wissen, wer das ist, verständigen Sie {owner|den Eigentümer} oder die Person, die den Server betreut.',
  'alert.card_test_failed.title': 'TEST fehlgeschlagen',
  'alert.card_test_failed':
    'Der Test, über den Sie eben benachrichtigt wurden, ist fehlgeschlagen. Bitte verständigen Sie die Person, die den Server betreut.',
  'alert.drill.title': 'TEST-Nachricht',
  'alert.drill':
    'Dies ist nur ein Test des Servers, der Notfallschlüssel für {owner|den Eigentümer} verwahrt. Er prüft, ob seine Nachrichten Sie erreichen. Sie müssen nichts tun.',
  'alert.problem.title': 'Der Server braucht Aufmerksamkeit',
  'alert.problem':
    'Der Server, der Notfallschlüssel für {owner|den Eigentümer} verwahrt, hat etwas zu melden und erreicht die üblichen Empfänger nicht. Bitte verständigen Sie {owner|den Eigentümer} oder die Person, die den Server betreut.',
  'alert.recovered.title': 'Eine Störung des Servers ist behoben',
  'alert.recovered':
    'Der Server, der Notfallschlüssel für {owner|den Eigentümer} verwahrt, hatte eine Störung. Sie ist jetzt behoben.',

  'successor.whoseServer':
    'Diese Nachricht kommt von {server}, einem Server, der Notfallschlüssel für {owner|den Eigentümer} verwahrt.',
  'successor.named':
    '{Owner} hat bestimmt, dass Sie die Nachrichten dieses Servers erhalten, wenn sie nicht mehr wie gewohnt zugestellt werden können.',
  'successor.inPlaceOf':
    'Sie erhalten sie, weil „{backend}“ nicht mehr erreichbar ist und {owner} kein Lebenszeichen gegeben hat. Bitte sorgen Sie dafür, dass jemand nach {owner|dem Eigentümer} sieht.',
  'successor.warning.title': 'Bitte sehen Sie nach {owner|dem Eigentümer}',
  'successor.warning':
    'Nachrichten an „{backend}“ kommen schon {duration} lang nicht an, und {owner} war in dieser Zeit auf dem Server nicht aktiv. Bitte sorgen Sie dafür, dass jemand nach {owner|dem Eigentümer} sieht. Wenn sich nichts ändert, gehen diese Nachrichten ab dem {date} an Sie.',
  'successor.started.title': 'Sie erhalten jetzt die Notfallnachrichten für {owner|den Eigentümer}',
  'successor.started':
    'Die Nachrichten, die bisher an „{backend}“ gingen, kommen jetzt zu Ihnen. Sie melden, wenn jemand einen Schlüssel anfordert oder abruft. Sie müssen darauf nicht antworten.',
  'successor.ended.title': 'Sie müssen nicht mehr nach {owner|dem Eigentümer} sehen',
  'successor.ended':
    'Ihnen wurde gemeldet, dass Nachrichten an „{backend}“ nicht ankamen. Das hat sich erledigt: Sie erreichen jetzt einen anderen Empfänger, oder {owner} hat sich gemeldet. Sie müssen nichts tun.',

  'recovery.noScript':
    'Diese Seite funktioniert hier nicht. Öffnen Sie sie in einem aktuellen Webbrowser, nicht in einer Vorschau. Manche Handys können das mit einer Datei nicht. Nehmen Sie dann einen Computer.',
  'recovery.private': 'Was Sie eingeben, verlässt dieses Gerät nicht. Die Seite funktioniert ohne Internet.',
  'recovery.licences': 'Lizenzen',
  'recovery.title.start': 'Ein Geheimnis wiederherstellen',
  'recovery.title.anotherShare': 'Fügen Sie ein weiteres Teilstück hinzu',
  'recovery.title.key': 'Geben Sie den Schlüssel oder ein Teilstück ein',
  'recovery.title.passphrase': 'Geben Sie die Passphrase ein',
  'recovery.title.encryptedFile': 'Fügen Sie jetzt die verschlüsselte Datei hinzu',
  'recovery.title.secret': 'Hier ist das Geheimnis',
  'recovery.title.files': 'Hier sind die Dateien',
  'recovery.nameOfTyped': 'Der eingegebene Text',
  'recovery.nameOfCombined': 'Das Ergebnis der Teilstücke',
  'recovery.nameOfDecrypted': 'Der enthaltene Text',
  'recovery.nameOfEmbedded': 'Das Dateiarchiv in dieser Seite',
  'recovery.partOf': '{name} (Abschnitt {number})',
  'recovery.defaultFilename': 'geheimnis',
  'recovery.start':
    'Fügen Sie ein, was Sie erhalten haben, oder wählen Sie die Datei. Wenn Sie mehreres haben, ist die Reihenfolge egal.',
  'recovery.needsKey':
    '{name} ist verschlüsselt. Geben Sie zum Öffnen den Schlüssel oder eines seiner Teilstücke ein. Wenn Sie eine Karte haben, folgen Sie den Schritten darauf, um sie zu erhalten.',
  'recovery.noKeyFits': 'Keiner der bisher eingegebenen Schlüssel passt.',
  'recovery.needsPassphrase': '{name} ist mit einer Passphrase geschützt. Suchen Sie in Ihrer Anleitung danach.',
  'recovery.stillLocked': '{name} ist noch verschlüsselt.',
  'recovery.keyNoted':
    'Sie haben einen Schlüssel eingegeben. Fügen Sie jetzt die verschlüsselte Datei oder den Text hinzu, zu dem er passt.',
  'recovery.gaveKey':
    'Das ergab einen Schlüssel, der unten steht. Er öffnet eine verschlüsselte Datei, deren Name auf .age oder .html enden kann. Wenn Sie keine erhalten haben, speichern Sie den Schlüssel und folgen Sie Ihrer Anleitung.',
  'recovery.shareInside': 'Das ließ sich öffnen und enthielt ein Teilstück.',
  'recovery.sharesSoFar':
    'Sie haben {have} von {needed} nötigen Teilstücken. Das nächste beginnt ebenfalls mit {start}.',
  'recovery.sharesDoNotFit':
    'Die Teilstücke, die mit {start} beginnen, passen nicht zusammen: Mindestens eines wurde verändert. Fügen Sie ein weiteres hinzu, falls es eines gibt.',
  'recovery.sharesMixed': 'Diese Teilstücke sind vermischt: Sie gehören zu verschiedenen Geheimnissen.',
  'recovery.keepOpen': 'Lassen Sie diese Seite geöffnet, während Sie das nächste Teilstück holen.',
  'recovery.saveNow': 'Speichern Sie, was Sie brauchen. Die Seite vergisst alles, sobald Sie sie schließen.',
  'recovery.unusedShares': 'Einige der hinzugefügten Teilstücke gehören zu einem anderen Geheimnis.',
  'recovery.label.anything': 'Teilstück, Schlüssel oder verschlüsselter Text',
  'recovery.label.key': 'Schlüssel oder Teilstück',
  'recovery.label.passphrase': 'Passphrase',
  'recovery.hint.anything':
    'Der Text beginnt mit EAS1, AGE-SECRET-KEY- oder -----BEGIN AGE. Andere Wörter davor oder danach stören nicht.',
  'recovery.hint.key': 'Ein Schlüssel beginnt mit AGE-SECRET-KEY-, ein Teilstück mit EAS1. Kleinbuchstaben gehen auch.',
  'recovery.hint.passphrase':
    'Achten Sie auf Großschreibung und Leerzeichen. Sie können hier auch ein Teilstück oder einen Schlüssel einfügen.',
  'recovery.continue': 'Weiter',
  'recovery.chooseFiles': 'Dateien wählen',
  'recovery.addMore': 'Etwas anderes öffnen',
  'recovery.soFar': 'Zwischenergebnisse ansehen',
  'recovery.again': 'Von vorn beginnen',
  'recovery.working': 'Bitte warten … Das kann eine Minute dauern.',
  'recovery.decrypting': 'Bitte warten … {percent} sind geschafft.',
  'recovery.isFile':
    '{name} ist eine Datei und lässt sich nicht als Text anzeigen. Speichern Sie die Datei und öffnen Sie sie dann.',
  'recovery.saveAll': 'Alle als eine ZIP-Datei speichern ({size})',
  'recovery.saveOne': 'Speichern',
  'recovery.saveNamed': '{name} speichern',
  'recovery.moreFiles': {
    one: 'Eine weitere Datei ist nicht aufgeführt. Speichern Sie alle, um sie zu erhalten.',
    other: '{count} weitere Dateien sind nicht aufgeführt. Speichern Sie alle, um sie zu erhalten.',
  },
  'recovery.cannotUnpack':
    'Diese Datei lässt sich hier nicht einzeln speichern. Speichern Sie alle und öffnen Sie die ZIP-Datei.',
  'recovery.copy': 'Kopieren',
  'recovery.copied': 'Kopiert.',
  'recovery.cannotCopy':
    'Dieser Browser hat den Text nicht kopiert. Drücken Sie lange auf den Text und wählen Sie dann „Kopieren“.',
  'recovery.shareTypo':
    '{name} hat einen Tippfehler in Gruppe {group}. Eine Gruppe hat vier Zeichen, und EAS1 ist Gruppe 1. Vergleichen Sie mit dem Original.',
  'recovery.shareDamaged': '{name} hat Tippfehler oder ist unvollständig. Vergleichen Sie mit dem Original.',
  'recovery.shareTooNew':
    '{name} ist eine neuere Art von Teilstück, die diese Seite nicht kennt. Bitten Sie um eine neuere Wiederherstellungsseite.',
  'recovery.repeatedShare': 'Teilstück {number} haben Sie schon hinzugefügt. Fügen Sie ein anderes hinzu.',
  'recovery.spareShare':
    'Teilstück {number} wird nicht gebraucht: Sie haben schon genug Teilstücke dieses Geheimnisses hinzugefügt.',
  'recovery.repeatedFile': 'Diese verschlüsselte Datei haben Sie schon hinzugefügt.',
  'recovery.keyTypo': '{name} hat einen Tippfehler in der Zeile, die mit AGE-SECRET-KEY- beginnt.',
  'recovery.isPublicKey':
    '{name} ist ein öffentlicher Schlüssel. Sie brauchen den geheimen Schlüssel, der mit AGE-SECRET-KEY- beginnt.',
  'recovery.keyUnsupported':
    '{name} ist eine Art von Schlüssel, die diese Seite nicht verwenden kann. Vielleicht gelingt es an einem Computer mit dem kostenlosen Programm age: {command}',
  'recovery.wrongKey': 'Dieser Schlüssel passt nicht. Die Daten wurden für einen anderen Schlüssel verschlüsselt.',
  'recovery.wrongPassphrase': 'Diese Passphrase passt nicht. Prüfen Sie Großschreibung und Leerzeichen.',
  'recovery.unknown':
    '{name} ist weder ein Teilstück noch ein Schlüssel und auch nicht verschlüsselt. Ein Teilstück beginnt mit EAS1, ein Schlüssel mit AGE-SECRET-KEY- und verschlüsselter Text mit -----BEGIN AGE. Fehlt all das, haben Sie vielleicht schon das Geheimnis selbst, oder die Passphrase einer Datei, die Sie noch hinzufügen müssen.',
  'recovery.isPdf':
    '{name} ist ein PDF, das diese Seite nicht lesen kann. Öffnen Sie es. Wenn es ein Teilstück oder einen Schlüssel zeigt, kopieren Sie diesen Text und fügen Sie ihn hier ein.',
  'recovery.isBinary':
    '{name} ist nicht verschlüsselt, und diese Seite kann den Inhalt nicht lesen. Öffnen Sie die Datei mit dem üblichen Programm. Wenn sie ein Teilstück oder einen Schlüssel zeigt, geben Sie diesen Text hier ein.',
  'recovery.isEmptyPage': '{name} ist eine Wiederherstellungsseite wie diese und enthält keine Dateien.',
  'recovery.cannotPaste':
    'Diese Art von verschlüsselter Datei lässt sich nicht als Text einfügen. Wählen Sie die Datei selbst.',
  'recovery.damaged':
    'Die verschlüsselte Datei ist beschädigt oder unvollständig. Kopieren oder speichern Sie sie noch einmal vollständig.',
  'recovery.tooLarge':
    '{name} ist größer als {megabytes} MB und damit zu groß für diese Seite. Verwenden Sie an einem Computer das kostenlose Programm age: {command}',
  'recovery.needsMemory':
    'Dafür reicht der Arbeitsspeicher dieser Seite nicht. Verwenden Sie an einem Computer das kostenlose Programm age: {command}',
  'recovery.needsSsh':
    'Die Daten sind für einen SSH-Schlüssel verschlüsselt, den diese Seite nicht verwenden kann. Verwenden Sie an einem Computer das kostenlose Programm age: {command}',
  'recovery.needsPlugin':
    'Die Daten sind für einen Hardware-Schlüssel oder ein anderes age-Plugin verschlüsselt, das diese Seite nicht verwenden kann. Verwenden Sie an einem Computer das kostenlose Programm age: {command}',
  'recovery.unexpectedError': 'Das ließ sich nicht lesen: {error}',
} satisfies Catalogue;
