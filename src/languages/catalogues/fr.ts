// French. A model made this translation, and no native speaker has read it.
// No "à" or "de" comes before {owner}, and labels follow a colon or stand in quotes, to avoid contractions.
import type { Catalogue } from '../catalogue.ts';

export default {
  locale: 'fr',
  owner: 'le propriétaire',
  Owner: 'Le propriétaire',
  siteName: 'Accès d’urgence',
  justNow: 'maintenant',

  'button.release': 'Prévenir {owner} et afficher la clé',
  'button.ask': 'Demander la clé',
  'button.tryNow': 'Essayer maintenant',
  'button.test': 'Tester cette carte',
  'button.save': 'Enregistrer le fichier',
  'heading.instructions': 'Un mot laissé par {owner}',
  'heading.steps': 'Marche à suivre',
  'heading.contact': 'Qui s’occupe de ce serveur',

  'kind.share':
    'Cette clé est <b>un fragment</b> d’un secret divisé en plusieurs parties. Seul, il ne révèle rien : il faut <b>{threshold} fragments différents</b> pour lire le secret.',
  'kind.shareOfSeveral':
    'Cette clé est <b>un fragment</b> d’un secret divisé en plusieurs parties. Seul, il ne révèle rien : il faut <b>plusieurs fragments différents</b> pour lire le secret.',
  'kind.encrypted':
    'Cette clé est <b>chiffrée à votre intention</b>. Pour la lire, il vous faut aussi votre propre clé secrète (une ligne qui commence par AGE-SECRET-KEY-), ou une phrase secrète si vous en avez reçu une. Le mot de passe de la carte ne l’ouvre pas.',
  'kind.encryptedShare':
    'Elle contient un fragment d’un secret. Il faut {threshold} fragments différents pour lire ce secret.',
  'kind.archiveKey':
    'Cette clé ouvre <b>les fichiers chiffrés</b> laissés pour vous par {owner}. Ils ne sont pas sur ce serveur.',
  'kind.file': 'Cette clé est <b>un fichier</b>, et non un texte à afficher.',

  'step.getShares': {
    one: 'Procurez-vous un autre fragment. Il a sa propre carte, détenue par vous ou par quelqu’un d’autre.',
    other:
      'Procurez-vous {count} autres fragments. Chacun a sa propre carte, détenue par vous ou par quelqu’un d’autre.',
  },
  'step.getOtherShares':
    'Procurez-vous les autres fragments. Chacun a sa propre carte, détenue par vous ou par quelqu’un d’autre.',
  'step.openRecoveryPage': 'Ouvrez la <b>page de récupération</b> : {place}',
  'step.findRecoveryPage':
    'Ouvrez la <b>page de récupération</b>. C’est un fichier laissé pour vous par {owner}, peut-être nommé recover.html. Si vous ne l’avez pas, demandez à la personne qui s’occupe du serveur.',
  'step.combine':
    'Collez-y chaque fragment ou choisissez son fichier. La page affiche alors le secret ou les fichiers.',
  'step.openArchive':
    'Collez-y la clé ou choisissez son fichier. Si la page demande le fichier chiffré, choisissez-le aussi. Elle affiche alors les fichiers, que vous pouvez enregistrer.',
  'step.decrypt':
    'Collez-y le texte chiffré ou choisissez le fichier, puis saisissez votre clé secrète ou votre phrase secrète. La page affiche alors le secret.',
  'step.decryptShare':
    'Collez-y le texte chiffré ou choisissez le fichier, puis saisissez votre clé secrète ou votre phrase secrète. La page demande alors les autres fragments.',

  'rule.oneApproval': 'Elle se déverrouille quand {names} approuve votre demande.',
  'rule.allApprovals':
    'Elle se déverrouille quand {names} approuvent votre demande, avec au plus {within} entre les accords.',
  'rule.someApprovals':
    'Elle se déverrouille quand {needed} personnes parmi {names} approuvent votre demande, avec au plus {within} entre les accords.',
  'rule.wait': 'Elle se déverrouille <b>{wait} après votre première demande</b>, sauf si {owner} s’y oppose.',
  'rule.waitToo':
    'Vous devez aussi attendre {wait} après votre première demande, et {owner} peut s’y opposer pendant ce délai.',
  'rule.silence': 'Elle se déverrouille quand {owner} n’a pas donné signe de vie depuis <b>{silence}</b>.',
  'rule.silenceToo': 'De plus, {owner} ne doit pas avoir donné signe de vie depuis {silence}.',
  'rule.grant': '{Owner} peut la déverrouiller pour vous à tout moment.',

  'locked.title': 'La clé est verrouillée',
  'locked.titleAsked': 'La clé n’est pas encore déverrouillée',
  'locked.titleDenied': 'La demande a été refusée',
  'locked.name': 'Clé d’urgence : <b>{key}</b>',
  'locked.notAsked': 'Aucune demande n’est en cours. Pour en faire une, appuyez sur <b>{button}</b> plus bas.',
  'locked.asked': 'Votre demande a été transmise. Une nouvelle demande ne fait pas repartir le délai.',
  'locked.denied': 'La demande a été refusée. Vous pourrez en faire une autre <b>{time}</b>.',
  'locked.opens': 'La clé se déverrouillera au plus tôt <b>{time}</b>.',
  'locked.opensIfAskedNow': 'Si vous la demandez maintenant, la clé se déverrouillera au plus tôt <b>{time}</b>.',
  'locked.opensIfAskedThen':
    'Si vous la redemandez à ce moment-là, la clé se déverrouillera au plus tôt <b>{time}</b>.',
  'locked.opensIfAskedLater':
    'Si vous la demandez {askTime}, la clé se déverrouillera au plus tôt <b>{time}</b>. Une demande faite avant expirerait trop tôt.',
  'locked.opensIfAskedAgain':
    'Si vous la redemandez {askTime}, la clé se déverrouillera au plus tôt <b>{time}</b>. Une demande faite avant expire trop tôt.',
  'locked.ownerCanDeny': '{Owner} peut l’empêcher en s’y opposant.',
  'locked.ownerCanCheckIn': '{Owner} peut l’empêcher en donnant signe de vie.',
  'locked.pausedOwnerNotTold': '<b>Le délai est suspendu</b>, car {owner} n’a pas encore reçu l’alerte.',
  'locked.pausedAddressDown':
    '<b>Le délai est suspendu</b>, car une panne à cette adresse peut empêcher {owner} de répondre.',
  'locked.pausedUntil': 'Tant que le serveur fonctionne, le délai prendra fin au plus tard {time}.',
  'locked.ownerNotWarned': 'Cette date recule tant que {owner} n’a pas reçu un dernier avertissement.',
  'locked.needsSomebody':
    'Attendre ne suffit pas : quelqu’un doit donner son accord. Contactez cette personne si vous le pouvez.',
  'locked.closesAtCheckIn': '<b>Elle se verrouille de nouveau</b> dès que {owner} donne signe de vie.',
  'locked.openFor': 'Une fois la clé déverrouillée, <b>vous avez {duration} pour la récupérer</b> à cette adresse.',
  'locked.openUntil': 'Elle se verrouillerait alors de nouveau {time}.',
  'locked.closesSooner': 'Elle se verrouille plus tôt si {owner} donne signe de vie.',
  'locked.howItOpens': 'Comment elle se déverrouille',
  'locked.otherWays': 'Autres façons de la déverrouiller',
  'locked.approvedSoFar': 'Accords déjà donnés : {names}.',
  'locked.holdersAreTold': 'Au déverrouillage, un message est envoyé à : {recipients}.',
  'locked.tryNowHint': 'Si la clé s’est déverrouillée entre-temps, ce bouton prévient {owner} et l’affiche.',
  'expiry.soon': 'La clé expire {time} et ne pourra plus être récupérée ensuite.',
  'expiry.tooSoon':
    '<b>Mais la clé expire avant</b>, {time} : attendre ne servira à rien. Prévenez la personne qui s’occupe de ce serveur.',

  'open.title': 'Clé : {key}',
  'open.introduction': 'Cette page prévient {owner}, puis vous remet la clé d’urgence <b>{key}</b>.',
  'open.until':
    'La clé est déverrouillée. <b>Elle se verrouillera de nouveau</b> {time}, ou plus tôt si {owner} la verrouille.',
  'open.untilCheckIn':
    'La clé est déverrouillée. <b>Elle se verrouillera de nouveau</b> dès que {owner} donnera signe de vie.',

  'ask.whoIsTold': 'Qui sera prévenu',
  'ask.whatTheyGet': 'L’alerte indique l’heure et votre adresse réseau. Consulter cette page ne prévient personne.',
  'ask.reasonOptional':
    'Pourquoi en avez-vous besoin ? Votre réponse figure dans l’alerte. Vous pouvez laisser ce champ vide.',
  'ask.reasonRequired':
    'Pourquoi en avez-vous besoin ? Cette clé n’est remise qu’avec un motif, qui figure dans l’alerte.',
  'ask.pressOnce': 'Appuyez une seule fois. La réponse peut prendre une trentaine de secondes.',
  'ask.buttonUsed':
    'Ce bouton avait déjà servi, il n’a donc rien fait cette fois. Si nécessaire, appuyez une fois sur celui ci-dessous.',
  'ask.whatYouGet': 'Ce que vous allez recevoir',
  'ask.afterwards': 'Une fois que vous l’aurez :',

  'blocked.title': 'La clé ne peut pas être récupérée pour le moment',
  'blocked.open': 'La clé est déverrouillée, mais <b>un problème du serveur empêche de la récupérer</b>.',
  'blocked.locked': '<b>Un problème du serveur bloque cette clé.</b> Attendre ne suffira donc peut-être pas.',
  'blocked.alert':
    'Les alertes envoyées à « {recipient} » n’arrivent pas, et la clé n’est remise que si elles arrivent.',
  'blocked.message':
    'Les messages envoyés à « {recipient} » n’arrivent pas, et la clé risque de rester verrouillée tant que cela dure.',
  'blocked.file': 'Le fichier qui contient la clé est absent ou endommagé.',
  'blocked.database':
    'Le serveur ne peut pas écrire dans son journal, et il ne remet une clé que s’il peut en garder la trace.',
  'blocked.address': 'L’adresse du serveur semble inaccessible depuis Internet.',
  'blocked.other': 'Une partie du serveur ne fonctionne pas.',
  'blocked.successor':
    'Si rien ne change, « {successor} » prendra le relais au plus tôt le {time}, ce qui résoudra ce problème.',
  'blocked.contact': 'Prévenez la personne qui s’occupe de ce serveur : {contact}',
  'blocked.noContact': 'Prévenez la personne qui s’occupe de ce serveur.',
  'blocked.willBeTold': 'Une fois le problème résolu, un message sera envoyé à : {recipients}.',
  'blocked.lockCloses': 'Elle se verrouillera de nouveau {time}.',

  'test.heading': 'Ce n’est pas une urgence ?',
  'test.explanation':
    'Vous pouvez vérifier que votre carte fonctionne. Cela envoie une alerte signalée comme un test. La clé n’est ni affichée ni demandée.',
  'test.limit.title': 'La carte ne peut pas être testée pour le moment',
  'test.limit':
    'Vous pourrez la tester à nouveau {time}. Cette limite ne concerne que les tests. Si vous avez besoin de la clé, vous n’avez pas à attendre jusque-là.',
  'test.title': 'Votre carte fonctionne',
  'test.passed':
    'Vos identifiants sont corrects et la clé <b>{key}</b> est lisible. L’alerte de test est parvenue à : {recipients}.',
  'test.nothingChanged': 'La clé n’a pas été remise.',
  'test.notAsked': 'Le test n’a pas demandé la clé et n’a pas changé la date de son déverrouillage.',
  'test.putAway': 'Il n’y a rien d’autre à faire. Remettez la carte en lieu sûr et fermez le navigateur.',

  'released.title': 'Voici la clé : {key}',
  'released.titleShare': 'Voici un fragment : {key}',
  'released.titleEncrypted': 'Voici la clé chiffrée : {key}',
  'released.save': 'Enregistrez le fichier.',
  'released.saveOrCopy': 'Enregistrez le fichier ou copiez le texte ci-dessous.',
  'released.howToCopy': 'Pour copier le texte, touchez-le ou cliquez dessus. Il est alors sélectionné en entier.',
  'released.keepIt':
    'Enregistrez la clé avant de fermer cette page. Pour la revoir, il faudra la redemander, ce qui envoie une nouvelle alerte.',
  'released.receipt': 'Alerte envoyée à : {recipients}. Référence : {reference}.',

  'login.title': 'Les identifiants sont absents ou incorrects',
  'login.reload': 'Rechargez cette page, puis saisissez le nom d’utilisateur et le mot de passe que vous avez reçus.',
  'login.typeBelow':
    'Saisissez le nom d’utilisateur et le mot de passe que vous avez reçus. Se connecter ne récupère pas encore la clé.',
  'login.username': 'Nom d’utilisateur',
  'login.password': 'Mot de passe',
  'login.button': 'Se connecter',
  'login.expired':
    'Ce bouton avait déjà servi ou datait de plus de dix minutes, il n’a donc rien fait. Si vous avez encore besoin de la clé, reconnectez-vous.',
  'login.capitalHint':
    'Les téléphones mettent souvent une majuscule à la première lettre. Vérifiez que le nom d’utilisateur commence exactement comme il est écrit.',
  'login.passwordHint':
    'Vérifiez chaque lettre et chaque chiffre. Si le mot de passe compte six groupes de quatre caractères, les majuscules, les espaces et les tirets sont sans importance. Tout autre mot de passe doit être saisi exactement comme il est écrit.',
  'refusal.source_not_allowed.title': 'Pas depuis ce réseau',
  'refusal.source_not_allowed':
    'Cette adresse ne fonctionne que depuis certains réseaux. Essayez depuis l’un d’eux, ou demandez à la personne qui s’occupe de ce serveur.',
  'refusal.cross_site.title': 'Vous arrivez d’un autre site',
  'refusal.cross_site': 'Rien n’a été fait. Saisissez vous-même l’adresse dans la barre d’adresse.',
  'refusal.not_found.title': 'Page introuvable',
  'refusal.not_found': 'Il n’y a rien à cette adresse. Vérifiez chaque caractère, ou cherchez une carte plus récente.',
  'refusal.rate_limited.title': 'Trop de tentatives',
  'refusal.rate_limited': 'Réessayez {time}. Rien n’est bloqué définitivement.',
  'refusal.key_disabled.title': 'Cette clé est désactivée',
  'refusal.key_disabled':
    '{Owner} l’a désactivée : personne ne peut la récupérer ni la demander. Pour la faire réactiver, adressez-vous à la personne qui s’occupe de ce serveur.',
  'refusal.key_frozen.title': 'Cette clé est gelée',
  'refusal.key_frozen':
    'Vos identifiants sont corrects, mais {owner} a bloqué cette clé, et attendre ne servira à rien. Pour la faire débloquer, adressez-vous à la personne qui s’occupe de ce serveur.',
  'refusal.key_expired.title': 'Cette clé a expiré',
  'refusal.key_expired':
    'Elle n’est plus valable. Cherchez une carte plus récente, ou demandez à la personne qui s’occupe de ce serveur.',
  'refusal.notification_failed.title': 'Impossible de prévenir {owner}',
  'refusal.notification_failed':
    'La clé n’est remise que lorsque toutes les alertes sont arrivées. Réessayez dans quelques minutes. Si l’échec persiste, demandez à la personne qui s’occupe de ce serveur.',
  'refusal.key_unreadable.title': 'La clé est illisible',
  'refusal.key_unreadable':
    'Vos identifiants sont corrects, mais le fichier qui contient la clé est absent ou endommagé. Adressez-vous à la personne qui s’occupe de ce serveur.',
  'refusal.audit_failed.title': 'Le serveur ne peut pas écrire dans son journal',
  'refusal.audit_failed':
    'Il ne remet une clé que s’il peut en garder la trace. Réessayez bientôt, ou demandez à la personne qui s’occupe de ce serveur.',
  'refusal.internal_error.title': 'Une erreur s’est produite',
  'refusal.internal_error': 'Réessayez. Si l’échec persiste, demandez à la personne qui s’occupe de ce serveur.',
  'refusal.other.title': 'Cela n’a pas fonctionné',
  'refusal.other': 'Rien n’a été fait. Vérifiez l’adresse, ou revenez en arrière et réessayez.',
  'refusal.notReached': 'L’alerte n’est pas parvenue à : {recipients}.',
  'refusal.code': 'Si vous demandez de l’aide, indiquez ce code : {code}',
  'refusal.back': 'Retour à la page de la clé',

  'card.title': 'Clé d’urgence : {key}',
  'card.introduction':
    'Cette carte permet de récupérer une clé secrète mise de côté par {owner} en cas d’urgence. Gardez-la comme la clé de votre maison.',
  'card.sealed': '<b>Si le mot de passe est perdu, la clé l’est aussi : personne ne peut le réinitialiser.</b>',
  'card.share': 'C’est le <b>fragment {number} de la série {set}</b>. Seuls ceux d’une même série vont ensemble.',
  'card.useComputer': 'Si la page de récupération est un fichier, utilisez un ordinateur.',
  'card.tellOthers': 'Le moment venu, prévenez aussitôt les détenteurs des autres cartes.',
  'card.address': 'Adresse',
  'card.username': 'Nom d’utilisateur',
  'card.password': 'Mot de passe',
  'card.passwordBlank': 'Mot de passe (si la ligne est vide, il vous a été remis à part)',
  'card.qrCode': 'Code QR de l’adresse',
  'card.scan': 'Visez le code carré avec votre téléphone et touchez le lien, ou saisissez l’adresse.',
  'card.logIn': 'Saisissez le nom d’utilisateur et le mot de passe.',
  'card.passwordForgiving': 'Dans celui-ci, majuscules, espaces et tirets sont sans importance.',
  'card.passwordExact': 'Dans celui-ci, respectez les majuscules, les espaces et les tirets.',
  'card.ask':
    'Appuyez sur <b>{button}</b>. La page indique quand revenir. (Clé déjà déverrouillée ? Passez à l’étape 4.)',
  'card.giveReason': 'La page demande pourquoi vous avez besoin de la clé. Répondez en quelques mots, avec votre nom.',
  'card.comeBack': 'À cette date, refaites les étapes 1 et 2 et appuyez sur <b>{button}</b>.',
  'card.release': 'Appuyez sur <b>{button}</b>. Il n’y a pas de délai : la clé apparaît en moins d’une minute.',
  'card.save': 'Appuyez sur <b>{button}</b>.',
  'card.saveOrCopy': 'Appuyez sur <b>{button}</b>, ou copiez le texte.',
  'card.whenItOpens': 'Quand elle se déverrouille',
  'card.locked': 'La clé est verrouillée.',
  'card.lockedSeveralWays': 'La clé est verrouillée. Un seul de ces cas suffit :',
  'card.timed': '{Owner} n’a pas besoin de répondre, mais c’est plus long si les avertissements n’arrivent pas.',
  'card.laterAfterDeath': 'Si {owner} décède et que ses comptes sont fermés, comptez au moins {duration}.',
  'card.neverAfterDeath': '<b>Cela ne fonctionne plus une fois fermés les comptes détenus par {owner}.</b>',
  'card.openFor':
    'Une fois la clé déverrouillée, <b>vous avez {duration} pour la récupérer</b>. Ensuite, il faut la redemander.',
  'card.openUntilCheckIn': 'Déverrouillée faute de signe de vie, elle le reste tant que {owner} n’en donne pas.',
  'card.closesAtCheckIn':
    '<b>Elle se verrouille de nouveau dès que {owner} donne signe de vie.</b> Si {owner} la déverrouille pour vous, vous avez {duration} pour la récupérer.',
  'card.whoIsTold': 'Qui est prévenu',
  'card.alert':
    'Quand vous récupérez la clé, une alerte avec l’heure et votre adresse réseau est envoyée à : <b>{recipients}</b>.',
  'card.alertLocked':
    'Quand vous demandez ou récupérez la clé, une alerte avec l’heure et votre adresse réseau est envoyée à : <b>{recipients}</b>.',
  'card.askingTells': 'La demande est aussi envoyée à : {recipients}.',
  'card.lookingIsSilent': 'Consulter la page ne prévient personne.',
  'card.test':
    '<b>Testez la carte dès maintenant :</b> après les étapes 1 et 2, appuyez sur <b>{button}</b>. Cela ne déverrouille rien.',
  'card.testEvery': 'Refaites le test à intervalles de {duration}.',
  'card.trouble': 'Si cela ne fonctionne pas',
  'card.troubleAdvice':
    'Si la connexion échoue, vérifiez chaque caractère ; la carte est peut-être périmée. Si aucune page ne s’affiche, essayez par le réseau mobile, ou plus tard. Si le navigateur juge le site dangereux, ne saisissez pas le mot de passe.',
  'card.networks': 'Elle ne fonctionne que depuis ces adresses réseau : {networks}.',
  'card.expires': '<b>Cette carte cesse de fonctionner le {time}.</b>',
  'card.contact': '<b>Pour obtenir de l’aide :</b> {contact}',
  'card.noContact': 'Pour obtenir de l’aide, adressez-vous à la personne qui s’occupe du serveur.',
  'card.experts': 'Réservé aux spécialistes : {command}',
  'card.printed': 'Créée avec emergency-access le {date}. Une carte plus récente pour cette clé remplace celle-ci.',

  'message.keyPage': 'Page de la clé',
  'message.contact': 'Pour obtenir de l’aide',
  'message.opened.title': 'Clé déverrouillée : {key}',
  'message.opened':
    'Vous pouvez maintenant récupérer la clé d’urgence {key}, mise de côté pour vous par {owner}. Il vous faut le nom d’utilisateur et le mot de passe de votre carte.',
  'message.opened.until': 'Elle se verrouillera de nouveau le {time}.',
  'message.opened.untilCheckIn': 'Elle reste déverrouillée tant que {owner} ne donne pas signe de vie.',
  'message.closed.title': 'Clé verrouillée : {key}',
  'message.closed':
    'La clé d’urgence {key} est de nouveau verrouillée. Si vous en avez encore besoin, suivez les étapes de votre carte.',
  'message.blocked.title': 'Clé impossible à récupérer : {key}',
  'message.blocked.open':
    'La clé d’urgence {key} est déverrouillée, mais un problème du serveur empêche de la récupérer.',
  'message.blocked.overdue':
    '{Owner} n’a pas donné signe de vie à temps, et un problème du serveur bloque la clé d’urgence {key}.',
  'message.blocked.advice':
    'Prévenez la personne qui s’occupe du serveur. Vous recevrez un message une fois le problème résolu.',
  'message.unblocked.title': 'Problème résolu : {key}',
  'message.unblocked.open':
    'Le problème du serveur est résolu. Vous pouvez maintenant récupérer la clé d’urgence {key} avec le nom d’utilisateur et le mot de passe de votre carte.',
  'message.unblocked.locked':
    'Le problème qui bloquait la clé d’urgence {key} est résolu. La clé est verrouillée. Si vous en avez besoin, suivez les étapes de votre carte.',
  'message.testCard.title': 'Merci de tester votre carte : {key}',
  'message.testCard':
    'Ceci est un simple rappel, pas une urgence. Prenez votre carte pour la clé {key}, connectez-vous à l’adresse qui y figure et appuyez sur « {button} ». Si vous ne retrouvez pas la carte, prévenez {owner}.',

  'alert.key': 'Clé',
  'alert.source': 'Adresse réseau',
  'alert.reference': 'Référence',
  'alert.deny': 'Refuser',
  'alert.details': 'Détails en anglais, pour la personne qui s’occupe du serveur :',
  'alert.release.title': 'Accès à une clé d’urgence',
  'alert.release':
    'Quelqu’un récupère une clé d’urgence avec son mot de passe. Si vous ne savez pas de qui il s’agit, prévenez {owner} ou la personne qui s’occupe du serveur.',
  'alert.not_released.title': 'Clé non remise',
  'alert.not_released': 'La tentative qui vient de vous être signalée a échoué. La clé n’a pas été remise.',
  'alert.request.title': 'Clé demandée',
  'alert.request':
    'Quelqu’un qui a le mot de passe a demandé une clé d’urgence, et pourra l’obtenir si la demande n’est pas refusée. Si vous ne savez pas de qui il s’agit, prévenez {owner} ou la personne qui s’occupe du serveur.',
  'alert.denied.title': 'Demande refusée',
  'alert.denied': 'La demande d’une clé d’urgence a été refusée.',
  'alert.no_checkin.title': '{Owner} n’a pas donné signe de vie',
  'alert.no_checkin':
    '{Owner} n’a pas donné signe de vie depuis quelque temps. Si cela ne change pas, des clés d’urgence se déverrouilleront pour les détenteurs de leurs cartes.',
  'alert.opened.title': 'Déverrouillage',
  'alert.opened': 'Une clé d’urgence s’est déverrouillée. Il faut sa carte pour la récupérer.',
  'alert.closed.title': 'Verrouillage',
  'alert.closed': 'Une clé d’urgence est de nouveau verrouillée.',
  'alert.card_test.title': 'TEST de carte',
  'alert.card_test':
    'Quelqu’un teste la carte d’une clé d’urgence. La clé n’est pas remise. Si vous ne savez pas de qui il s’agit, prévenez {owner} ou la personne qui s’occupe du serveur.',
  'alert.card_test_failed.title': 'Échec du TEST',
  'alert.card_test_failed':
    'Le test qui vient de vous être signalé a échoué. Prévenez la personne qui s’occupe du serveur.',
  'alert.drill.title': 'Message de TEST',
  'alert.drill':
    'Ceci n’est qu’un test du serveur qui conserve des clés d’urgence pour {owner}. Il vérifie que ses messages vous parviennent. Vous n’avez rien à faire.',
  'alert.problem.title': 'Le serveur demande votre attention',
  'alert.problem':
    'Le serveur qui conserve des clés d’urgence pour {owner} a quelque chose à signaler et n’arrive pas à joindre ses destinataires habituels. Prévenez {owner} ou la personne qui s’occupe du serveur.',
  'alert.recovered.title': 'Un problème du serveur est résolu',
  'alert.recovered':
    'Le serveur qui conserve des clés d’urgence pour {owner} a eu un problème, qui est maintenant résolu.',

  'successor.whoseServer': 'Ce message vient de {server}, un serveur qui conserve des clés d’urgence pour {owner}.',
  'successor.named':
    '{Owner} a demandé que vous receviez les messages de ce serveur s’ils ne peuvent plus être remis comme d’habitude.',
  'successor.inPlaceOf':
    'Vous le recevez parce que « {backend} » ne fonctionne plus et que {owner} n’a pas donné signe de vie. Merci de faire en sorte que quelqu’un aille voir {owner}.',
  'successor.warning.title': 'Merci d’aller voir {owner}',
  'successor.warning':
    'Les messages envoyés à « {backend} » échouent depuis {duration}, et {owner} n’a pas utilisé le serveur pendant ce temps. Merci de faire en sorte que quelqu’un aille voir {owner}. Si rien ne change, vous recevrez ces messages à partir du {date}.',
  'successor.started.title': 'Vous recevez désormais les messages d’urgence prévus pour {owner}',
  'successor.started':
    'Les messages qui étaient envoyés à « {backend} » vous parviennent désormais. Ils vous informent quand quelqu’un demande ou récupère une clé. Vous n’avez pas à y répondre.',
  'successor.ended.title': 'Il n’est plus nécessaire d’aller voir {owner}',
  'successor.ended':
    'Nous vous avions signalé que les messages envoyés à « {backend} » échouaient. Ce n’est plus un souci : ils vont à un autre destinataire, ou {owner} a donné signe de vie. Vous n’avez rien à faire.',

  'recovery.noScript':
    'Cette page ne peut pas fonctionner ici. Ouvrez-la dans un navigateur à jour, et non dans un aperçu. Certains téléphones ne le permettent pas avec un fichier. Dans ce cas, utilisez un ordinateur.',
  'recovery.private': 'Rien de ce que vous saisissez ne quitte cet appareil. La page fonctionne sans Internet.',
  'recovery.licences': 'Licences',
  'recovery.title.start': 'Récupérer un secret',
  'recovery.title.anotherShare': 'Ajoutez un autre fragment',
  'recovery.title.key': 'Saisissez la clé ou un fragment',
  'recovery.title.passphrase': 'Saisissez la phrase secrète',
  'recovery.title.encryptedFile': 'Ajoutez maintenant le fichier chiffré',
  'recovery.title.secret': 'Voici le secret',
  'recovery.title.files': 'Voici les fichiers',
  'recovery.nameOfTyped': 'Le texte saisi',
  'recovery.nameOfCombined': 'Le résultat des fragments',
  'recovery.nameOfDecrypted': 'Le texte déchiffré',
  'recovery.nameOfEmbedded': 'Le lot de fichiers de cette page',
  'recovery.partOf': '{name} (partie {number})',
  'recovery.defaultFilename': 'secret',
  'recovery.start':
    'Collez ce que vous avez reçu, ou choisissez son fichier. Si vous avez plusieurs éléments, commencez par n’importe lequel.',
  'recovery.needsKey':
    '{name} est chiffré. Pour l’ouvrir, saisissez sa clé ou l’un des fragments de cette clé. Si vous avez une carte, suivez ses étapes pour les obtenir.',
  'recovery.noKeyFits': 'Aucune des clés saisies jusqu’ici ne convient.',
  'recovery.needsPassphrase': '{name} est protégé par une phrase secrète. Cherchez-la dans vos instructions.',
  'recovery.stillLocked': '{name} est toujours chiffré.',
  'recovery.keyNoted': 'Vous avez saisi une clé. Ajoutez maintenant le fichier ou le texte chiffré qu’elle ouvre.',
  'recovery.gaveKey':
    'Le résultat est une clé, affichée ci-dessous. Elle ouvre un fichier chiffré, dont le nom peut se terminer par .age ou .html. Si vous n’en avez pas reçu, enregistrez la clé et utilisez-la comme l’indiquent vos instructions.',
  'recovery.shareInside': 'L’ouverture a réussi, et il y avait un fragment à l’intérieur.',
  'recovery.sharesSoFar': 'Vous avez {have} des {needed} fragments nécessaires. Le suivant commence aussi par {start}.',
  'recovery.sharesDoNotFit':
    'Les fragments qui commencent par {start} ne concordent pas : au moins l’un d’eux a été modifié. Ajoutez-en un autre, s’il y en a un.',
  'recovery.sharesMixed': 'Ces fragments sont mélangés : ils appartiennent à des secrets différents.',
  'recovery.keepOpen': 'Gardez cette page ouverte pendant que vous vous procurez le fragment suivant.',
  'recovery.saveNow': 'Enregistrez ce dont vous avez besoin. Cette page oublie tout quand vous la fermez.',
  'recovery.unusedShares': 'Certains des fragments ajoutés appartiennent à un autre secret.',
  'recovery.label.anything': 'Fragment, clé ou texte chiffré',
  'recovery.label.key': 'Clé ou fragment',
  'recovery.label.passphrase': 'Phrase secrète',
  'recovery.hint.anything':
    'Le texte commence par EAS1, AGE-SECRET-KEY- ou -----BEGIN AGE. Les autres mots autour ne gênent pas.',
  'recovery.hint.key':
    'Une clé commence par AGE-SECRET-KEY-, et un fragment par EAS1. Les minuscules conviennent aussi.',
  'recovery.hint.passphrase':
    'Respectez les majuscules et les espaces. Vous pouvez aussi coller ici un fragment ou une clé.',
  'recovery.continue': 'Continuer',
  'recovery.chooseFiles': 'Choisir des fichiers',
  'recovery.addMore': 'Ouvrir autre chose',
  'recovery.soFar': 'Voir les résultats intermédiaires',
  'recovery.again': 'Recommencer',
  'recovery.working': 'Traitement en cours… Cela peut prendre une minute.',
  'recovery.decrypting': 'Traitement en cours… Progression : {percent}.',
  'recovery.isFile': '{name} est un fichier, et non un texte à afficher. Enregistrez-le, puis ouvrez-le.',
  'recovery.saveAll': 'Tout enregistrer dans un fichier zip ({size})',
  'recovery.saveOne': 'Enregistrer',
  'recovery.saveNamed': 'Enregistrer {name}',
  'recovery.moreFiles': {
    one: 'Un autre fichier ne figure pas dans la liste. Enregistrez tout pour l’obtenir.',
    other: '{count} autres fichiers ne figurent pas dans la liste. Enregistrez tout pour les obtenir.',
  },
  'recovery.cannotUnpack':
    'Ce fichier ne peut pas être enregistré seul ici. Enregistrez tout, puis ouvrez le fichier zip.',
  'recovery.copy': 'Copier',
  'recovery.copied': 'Copié.',
  'recovery.cannotCopy': 'Ce navigateur ne l’a pas copié. Appuyez longuement sur le texte, puis choisissez Copier.',
  'recovery.shareTypo':
    '{name} contient une faute de frappe dans le groupe {group}. Un groupe compte quatre caractères, et EAS1 est le groupe 1. Comparez-le avec l’original.',
  'recovery.shareDamaged':
    '{name} contient des fautes de frappe, ou il en manque une partie. Comparez-le avec l’original.',
  'recovery.shareTooNew':
    '{name} est un type de fragment trop récent pour cette page. Demandez une page de récupération plus récente.',
  'recovery.repeatedShare': 'Vous avez déjà ajouté le fragment {number}. Ajoutez-en un autre.',
  'recovery.spareShare': 'Le fragment {number} est inutile : vous avez déjà ajouté assez de fragments de ce secret.',
  'recovery.repeatedFile': 'Vous avez déjà ajouté ce fichier chiffré.',
  'recovery.keyTypo': '{name} contient une faute de frappe dans la ligne qui commence par AGE-SECRET-KEY-.',
  'recovery.isPublicKey': '{name} est une clé publique. Il vous faut la clé secrète, qui commence par AGE-SECRET-KEY-.',
  'recovery.keyUnsupported':
    '{name} est un type de clé que cette page ne peut pas utiliser. Le programme gratuit age y parviendra peut-être, sur un ordinateur : {command}',
  'recovery.wrongKey': 'Cette clé ne convient pas. Le chiffrement a été fait pour une autre clé.',
  'recovery.wrongPassphrase': 'Cette phrase secrète ne convient pas. Vérifiez les majuscules et les espaces.',
  'recovery.unknown':
    '{name} n’est ni un fragment ni une clé, et n’est pas chiffré. Un fragment commence par EAS1, une clé par AGE-SECRET-KEY- et un texte chiffré par -----BEGIN AGE. Si vous ne voyez rien de tout cela, c’est peut-être déjà le secret, ou la phrase secrète d’un fichier qu’il vous reste à ajouter.',
  'recovery.isPdf':
    '{name} est un PDF, que cette page ne peut pas lire. Ouvrez-le. S’il contient un fragment ou une clé, copiez ce texte et collez-le ici.',
  'recovery.isBinary':
    '{name} n’est pas chiffré, et cette page ne peut pas le lire. Ouvrez-le avec son programme habituel. S’il contient un fragment ou une clé, collez ou saisissez ce texte ici.',
  'recovery.isEmptyPage': '{name} est une page de récupération comme celle-ci, sans fichiers à l’intérieur.',
  'recovery.cannotPaste':
    'Ce type de fichier chiffré ne peut pas être collé sous forme de texte. Choisissez le fichier lui-même.',
  'recovery.damaged':
    'Le fichier chiffré est endommagé, ou il en manque une partie. Copiez-le ou enregistrez-le de nouveau en entier.',
  'recovery.tooLarge':
    '{name} dépasse {megabytes} Mo, ce qui est trop pour cette page. Utilisez le programme gratuit age sur un ordinateur : {command}',
  'recovery.needsMemory':
    'Cela demande plus de mémoire que la page n’en a. Utilisez le programme gratuit age sur un ordinateur : {command}',
  'recovery.needsSsh':
    'Le chiffrement a été fait pour une clé SSH, que cette page ne peut pas utiliser. Utilisez le programme gratuit age sur un ordinateur : {command}',
  'recovery.needsPlugin':
    'Le chiffrement a été fait pour une clé matérielle ou une autre extension du programme age, que cette page ne peut pas utiliser. Utilisez le programme gratuit age sur un ordinateur : {command}',
  'recovery.unexpectedError': 'Lecture impossible : {error}',
} satisfies Catalogue;
