# Python's smtplib against smtp_server.
source "$(dirname "$0")/../helpers.sh"

start_example smtp_server
python3 - "$port" <<'PYTHON'
import smtplib, socket, sys

with smtplib.SMTP("127.0.0.1", int(sys.argv[1]), local_hostname="client.example", timeout=10) as smtp:
    assert smtp.ehlo()[0] == 250
    assert smtp.docmd("DATA")[0] == 503
    assert smtp.docmd("MAIL FROM:<no address>")[0] == 500
    assert smtp.help() == b"not implemented"
    smtp.sendmail("ann@example.org", ["bob@example.org", "eve@[192.0.2.1]"], "Subject: dots\n\n.\n..a\nQUIT\n")
    smtp.sendmail("<>", ["Postmaster"], "bounce\n")

def replies(sent):
    """The codes that the server answers with, up to where it hangs up."""
    with socket.create_connection(("127.0.0.1", int(sys.argv[1])), timeout=10) as connection:
        connection.sendall(sent)
        return [int(line[:3]) for line in connection.makefile("rb")]

envelope = b"MAIL FROM:<>\r\nRCPT TO:<a@b>\r\nDATA\r\n"
for sent, codes in [
    (b"XQUIT\r\nQUIT\n\r\nNOOP\r\nQUIT\r\n", [500, 500, 500, 250, 221]),
    (envelope + b"RSET\r\n.\r\nWHAT\r\nQUIT\r\n", [250, 250, 354, 250, 500, 221]),
    (envelope + b"bare\n.\r\nNOOP\r\n", [250, 250, 354, 421]),
    (b"NOOP " + b"x" * 2000 + b"\r\nNOOP\r\n", [421]),
    (b"x" * 2000 + b"\r\nNOOP\r\n", [500, 421]),
]:
    assert replies(sent) == [220, *codes], (sent, replies(sent))
PYTHON

log=$(<"$scratch/smtp_server.log")
expect_contains "the envelope" 'from "ann@example.org" to ["bob@example.org", "eve@[192.0.2.1]"]' "$log"
expect_contains "dots and commands in the text" '["Subject: dots", "", ".", "..a", "QUIT"]' "$log"
expect_contains "a second mail, with no sender" 'from "" to ["Postmaster"]: ["bounce"]' "$log"
