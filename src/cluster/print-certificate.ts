// A program: it prints a self-signed certificate for the hosts that it is given, as JSON.
import { selfSignedCertificate } from "./certificate.js";

process.stdout.write(JSON.stringify(await selfSignedCertificate(process.argv.slice(2))));
