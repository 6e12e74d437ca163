"""Usage: smtp.py PACKAGES DIR PORT USER PASSWORD

Serves aiosmtpd on loopback. It demands STARTTLS and a login, has no mailbox named "gone", and stores mail in
DIR/mail as a Maildir. DIR holds cert.pem and key.pem.
"""
import signal
import ssl
import sys

packages, folder, port, user, password = sys.argv[1:]
sys.path.insert(0, f"{packages}/usr/lib/python3/dist-packages")

from aiosmtpd.controller import Controller
from aiosmtpd.handlers import Mailbox
from aiosmtpd.smtp import AuthResult


class Mailboxes(Mailbox):
    async def handle_RCPT(self, server, session, envelope, address, options):
        if address.startswith("gone@"):
            return "550 5.1.1 No such mailbox"
        envelope.rcpt_tos.append(address)
        return "250 OK"


def check_login(server, session, envelope, mechanism, given):
    return AuthResult(success=tuple(given) == (user.encode(), password.encode()), handled=False)


tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
tls.load_cert_chain(f"{folder}/cert.pem", f"{folder}/key.pem")
Controller(
    Mailboxes(f"{folder}/mail"),
    hostname="127.0.0.1",
    port=int(port),
    server_hostname="localhost",
    ready_timeout=60,
    tls_context=tls,
    require_starttls=True,
    auth_required=True,
    authenticator=check_login,
).start()
signal.pause()
