//! Tells URLs from paths, and finds the part of one that is safe to print.
//!
//! A URL may carry a password before its host and a signature in its query. Every error passes
//! its file's name through here, so no caller can forget to.

/// What stands for a malformed URL, in which there is no telling where the secrets are.
const MALFORMED: &str = "the URL";
/// The kinds of URL that can be read.
const SCHEMES: [&str; 3] = ["http", "https", "s3"];

/// Whether `text` starts with `http://`, `https://` or `s3://`, in any letter case.
pub fn is_url(text: &str) -> bool {
    text.split_once("://")
        .is_some_and(|(scheme, _)| is_known(scheme))
}

fn is_known(scheme: &str) -> bool {
    SCHEMES.iter().any(|name| name.eq_ignore_ascii_case(scheme))
}

/// A URL without its user name, password, query and fragment. Other text comes back as it is.
///
/// ```
/// let url = "https://me:secret@example.org/run.aird?Signature=secret";
/// assert_eq!(aird_format::redact(url), "https://example.org/run.aird");
/// ```
pub fn redact(text: &str) -> String {
    let Some((scheme, rest)) = split_scheme(text) else {
        return text.to_owned();
    };
    // The key of an object is literal, so `#` is a part of it.
    let is_s3 = scheme.eq_ignore_ascii_case("s3");
    let ends: &[char] = if is_s3 { &['?'] } else { &['?', '#'] };
    let rest = rest.split(ends).next().unwrap_or_default();
    let (authority, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
    let host = authority.rsplit('@').next().unwrap_or_default();
    if !is_host(host) || is_s3 && host.contains(':') {
        return MALFORMED.to_owned();
    }
    format!("{scheme}://{host}{path}")
}

/// The text before `://` and after it.
fn split_scheme(text: &str) -> Option<(&str, &str)> {
    let (scheme, rest) = text.split_once(":/")?;
    if let Some(rest) = rest.strip_prefix('/') {
        let is_word = scheme.chars().all(|c| c.is_ascii_alphanumeric());
        // One letter is a drive.
        return (is_word && scheme.len() > 1).then_some((scheme, rest));
    }
    // Python's `Path` makes one slash of the two.
    is_known(scheme).then_some((scheme, rest))
}

/// Whether the text is a name or an address, with or without a port.
fn is_host(text: &str) -> bool {
    let after_address = text.rsplit(']').next().unwrap_or_default();
    match after_address.split_once(':') {
        Some((_, port)) => port.parse::<u16>().is_ok(),
        None => true,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Error;

    #[test]
    fn secrets_are_left_out() {
        for (url, name) in [
            ("http://me:secret@h:81/a@b#secret", "http://h:81/a@b"),
            ("https://me:s@cret@[::1]:8/a?secret", "https://[::1]:8/a"),
            ("ftp://me:secret@h/a", "ftp://h/a"),
            ("https:/me:secret@h/a?secret", "https://h/a"),
            ("https://me:secret/secret@h/a", MALFORMED),
            ("https://me:secret?secret@h/a", MALFORMED),
            ("s3://key:123/secret@bucket/a", MALFORMED),
            ("s3://bucket/a #1.aird?secret", "s3://bucket/a #1.aird"),
        ] {
            assert_eq!(redact(url), name);
            assert_eq!(Error::invalid("no").in_file(url).file(), Some(name));
        }
    }

    #[test]
    fn paths_stay_whole() {
        for path in ["a?b#c", "C://runs/a?b", "day:/a#1", "/a/http://b?c"] {
            assert_eq!(redact(path), path);
        }
    }
}
