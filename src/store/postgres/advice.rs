//! What to do about a certificate that the driver refuses, or a pooler that cannot be used.

use crate::store::StoreError;

/// How the driver's message names a certificate of X.509 version 1.
pub const OLD_CERTIFICATE: &str = "UnsupportedCertVersion";

const WRONG_AUTHORITY: &str = "Name the authority that signed the server's certificate, as `sslrootcert=FILE`.";

/// Each is a part of the driver's message, and what to do about it.
const ADVICE: [(&str, &str); 6] = [
    (
        OLD_CERTIFICATE,
        "The server's certificate is X.509 version 1, which cannot be used for TLS here. Issue it again with an \
         extension, such as `-addext subjectAltName=DNS:HOST` or `-extfile`.",
    ),
    (
        "CaUsedAsEndEntity",
        "The server's certificate is its own authority, which cannot be verified. Issue it with \
         `-addext basicConstraints=CA:FALSE`, or from a separate authority, or use `sslmode=require` with no `sslrootcert`.",
    ),
    ("UnknownIssuer", WRONG_AUTHORITY),
    // Another authority of the same name.
    ("BadSignature", WRONG_AUTHORITY),
    (
        "not valid for name",
        "Connect by a name in the certificate's `subjectAltName`, as its common name is not read, or use `sslmode=verify-ca`.",
    ),
    (
        "statement pooling mode",
        "The service needs transactions. Set the pooler's `pool_mode` to `transaction` or `session`.",
    ),
];

/// The error with what to do about it, where that is known. Waiting would not mend any of these.
pub fn with_advice(error: StoreError) -> StoreError {
    let (StoreError::Broken(cause) | StoreError::Unavailable(cause)) = &error else { return error };
    match ADVICE.iter().find(|(sign, _)| cause.contains(sign)) {
        Some((_, advice)) => StoreError::Broken(format!("{cause}. {advice}")),
        None => error,
    }
}
