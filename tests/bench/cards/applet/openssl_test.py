"""The example's traffic, checked by the `openssl` command and the documented formats alone."""
import json
import pathlib
import subprocess
import sys
import tempfile
import unittest

MEMOSIM = sys.argv[1]
EXAMPLES = pathlib.Path(sys.argv[2], "bench", "examples")
NUMBER = "9643000000001234"
IDENTITY = b"\x01" + NUMBER.encode() + b"=GOLD"
H = bytes.fromhex


def openssl(*arguments, data=b""):
    return subprocess.run(["openssl", *map(str, arguments)], input=data, check=True,
                          stdout=subprocess.PIPE).stdout


def ecb(key, data, *flags):
    return openssl("enc", "-des-ede-ecb", "-nopad", "-K", key.hex(), *flags, data=data)


def cbc(key, data, *flags, iv=bytes(8)):
    return openssl("enc", "-des-ede-cbc", "-nopad", "-K", key.hex(), "-iv", iv.hex(), *flags,
                   data=data)


def pad(data):
    return data + b"\x80" + bytes(-(len(data) + 1) % 8)


def mac3(key, data, iv=bytes(8)):
    data = pad(data)
    return cbc(key, data[-8:], iv=(iv + cbc(key[:8] * 2, data[:-8], iv=iv))[-8:])


def derive(key, block):
    return ecb(key, block[:2] + b"\xF0" + block[3:] + block[:2] + b"\x0F" + block[3:])


def invert(data):
    return bytes(byte ^ 0xFF for byte in data)


def sha1(data):
    return openssl("sha1", "-binary", data=data)


def recover(key_file, signature, *flags):
    return openssl("pkeyutl", "-verifyrecover", "-pubin", "-inkey", key_file, *flags, "-pkeyopt",
                   "rsa_padding_mode:none", data=signature)


class Traffic(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        lines = subprocess.check_output(
            [MEMOSIM, "run", "--json", "--card", "applet", "--image",
             EXAMPLES / "applet-blank.image", EXAMPLES / "applet-life.script"]).splitlines()
        cls.apdus = [(H(event["command"]), H(event["response"])[:-2])
                     for event in map(json.loads, lines) if event["kind"] == "apdu"]

    def exchanges(self, ins):
        """Each command's header, data and response data."""
        return [(command[:5], command[5:5 + command[4]], response)
                for command, response in self.apdus if command[1] == ins]

    def test_initialize(self):
        key = b"LOYALTY TEST KEY"
        (_, _, challenge), = self.exchanges(0x84)
        (_, data, proof), = self.exchanges(0x02)
        serial = H("0000000000001234")
        self.assertEqual(data, ecb(key, serial) + data[8:16] + mac3(key, challenge + data[:16]))
        self.assertEqual(proof, mac3(key, data[8:16] + serial))

    def test_encrypted_channel(self):
        (_, host, answer), = self.exchanges(0x50)
        (header, data, _), = self.exchanges(0x82)
        enc, mac, dek = (
            cbc(ecb(bytes(range(0x40, 0x50)), answer[4:10] + bytes([0xF0, number]) + answer[4:10]
                    + bytes([0x0F, number])), H(constant) + answer[12:14] + bytes(12))
            for number, constant in ((1, "0182"), (2, "0101"), (3, "0181")))
        self.assertEqual(answer[20:], cbc(enc, pad(host + answer[12:20]))[-8:])
        self.assertEqual(data[:8], cbc(enc, pad(answer[12:20] + host))[-8:])
        self.assertEqual(data[8:], mac3(mac, header + data[:8]))
        stored = {}
        for header, secured, _ in self.exchanges(0xE2):
            padded = cbc(enc, secured[:-8], "-d")
            clear = padded[:3 + padded[2]]
            self.assertEqual(padded, pad(clear))
            self.assertEqual(secured[-8:], mac3(mac, header[:4] + bytes([len(clear) + 8]) + clear,
                                                iv=ecb(mac[:8] * 2, data[-8:])))
            data = secured
            stored[clear[:2].hex()] = clear[3:]
        self.assertEqual(stored["0101"], IDENTITY)
        self.assertEqual(ecb(dek, stored["8010"], "-d"), H("242468FFFFFFFFFF"))

    def test_certificates(self):
        selected = self.exchanges(0xA4)[-1][2]
        exponent = selected[2:5]
        block = recover(EXAMPLES / "applet-ca.pem", selected[6:6 + selected[5]])
        modulus = block[15:15 + 128]
        body = H("02" + NUMBER + "FFFF 01 80 03") + modulus + b"\xBB" * 12
        self.assertEqual(block, b"\x6A" + body + sha1(body + exponent) + b"\xBC")

        _, terminal_data, answer = self.exchanges(0xA8)[0]
        with tempfile.TemporaryDirectory() as folder:
            text, key = pathlib.Path(folder, "key.txt"), pathlib.Path(folder, "key.der")
            text.write_text(f"asn1=SEQUENCE:key\n[key]\nn=INTEGER:0x{modulus.hex()}\n"
                            f"e=INTEGER:0x{exponent.hex()}\n")
            openssl("asn1parse", "-genconf", text, "-noout", "-out", key)
            block = recover(key, answer[3:3 + answer[2]], "-keyform", "DER")
        body = (bytes([5, 1, 2 + len(IDENTITY)]) + H("00 1F") + IDENTITY).ljust(106, b"\xBB")
        self.assertEqual(block, b"\x6A" + body + sha1(body + terminal_data) + b"\xBC")

    def test_cryptogram_and_script(self):
        key = ecb(H("0123456789ABCDEFFEDCBA9876543210"), H(NUMBER) + invert(H(NUMBER)))
        _, terminal_data, answer = self.exchanges(0xA8)[-2]
        online = answer[-13:]
        atc, cryptogram = online[:2], online[2:10]
        self.assertEqual(atc + online[10:], H("0006 01 01 00"))
        self.assertEqual(cryptogram, mac3(derive(key, atc + bytes(6)),
                                          terminal_data + answer[:2] + atc + online[10:]))
        header, data, _ = self.exchanges(0x24)[-1]
        pin = ecb(derive(key, invert(cryptogram)), H("241357FFFFFFFFFF"))
        self.assertEqual(data, pin + mac3(derive(key, cryptogram), header + atc + cryptogram + pin))


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
