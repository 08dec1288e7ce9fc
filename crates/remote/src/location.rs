//! Where a remote file is.

use aird_format::{Error, Result, is_url, redact};
use reqwest::Url;

/// Deliberately neither `Debug` nor `Display`.
#[derive(Clone)]
pub(crate) enum Location {
    Http(Url),
    S3 { bucket: String, key: String },
}

impl Location {
    pub fn parse(text: &str) -> Result<Self> {
        let malformed = |cause: &str| Error::invalid(format!("the URL is malformed: {cause}"));
        let Some((scheme, rest)) = text.split_once("://").filter(|_| is_url(text)) else {
            return Err(malformed("it must start with http://, https:// or s3://"));
        };
        if !scheme.eq_ignore_ascii_case("s3") {
            let url = Url::parse(text).map_err(|error| malformed(&error.to_string()))?;
            return Ok(Self::Http(url));
        }
        // As in the AWS command line, the key is taken literally.
        let (bucket, key) = rest.split_once('/').unwrap_or((rest, ""));
        let allowed = |c: char| c.is_ascii_alphanumeric() || "-._".contains(c);
        if bucket.is_empty() || key.is_empty() || !bucket.chars().all(allowed) {
            return Err(malformed(
                "write s3://BUCKET/KEY, and put any credentials in the environment",
            ));
        }
        Ok(Self::S3 {
            bucket: bucket.to_owned(),
            key: key.to_owned(),
        })
    }

    /// The URL without its secrets.
    pub fn name(&self) -> String {
        match self {
            Self::Http(url) => redact(url.as_str()),
            Self::S3 { bucket, key } => redact(&format!("s3://{bucket}/{key}")),
        }
    }

    pub fn with_extension(&self, extension: &str) -> Self {
        let replace = |path: &str| {
            let dot = path.rfind('.').filter(|&dot| !path[dot..].contains('/'));
            let stem = &path[..dot.unwrap_or(path.len())];
            match extension {
                "" => stem.to_owned(),
                _ => format!("{stem}.{extension}"),
            }
        };
        let mut sibling = self.clone();
        match &mut sibling {
            Self::Http(url) => url.set_path(&replace(url.path())),
            Self::S3 { key, .. } => *key = replace(key),
        }
        sibling
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn urls_are_told_from_paths() {
        for url in ["http://h/a", "HTTPS://h/a", "S3://b/k"] {
            assert!(is_url(url));
        }
        for path in [
            "run.aird",
            r"C:\runs\a.aird",
            "http/a",
            "a/s3://b",
            "ftp://h/a",
        ] {
            assert!(!is_url(path));
            assert_eq!(redact(path), path);
        }
    }

    #[test]
    fn secrets_are_in_neither_names_nor_errors() {
        for (url, name) in [
            (
                "http://me:secret@h:81/a@b.aird#secret",
                "http://h:81/a@b.aird",
            ),
            ("https://secret@h/a?secret", "https://h/a"),
            ("https://me:secret/secret@h/a", "the URL"),
            ("s3://key:secret/secret@bucket/a", "the URL"),
            ("s3://bucket/a b.aird?secret", "s3://bucket/a b.aird"),
        ] {
            assert_eq!(redact(url), name);
            let error = Location::parse(url).err();
            assert!(!error.is_some_and(|error| error.to_string().contains("secret")));
        }
    }

    #[test]
    fn a_sibling_keeps_the_query() {
        let sibling = |url| match Location::parse(url).unwrap().with_extension("json") {
            Location::Http(url) => url.to_string(),
            location => location.name(),
        };
        assert_eq!(
            sibling("http://h/a%20b.aird?t=1.2"),
            "http://h/a%20b.json?t=1.2"
        );
        assert_eq!(sibling("s3://b/v1.0/run"), "s3://b/v1.0/run.json");
        let copy = Location::parse("s3://b/run.aird.json").unwrap();
        assert_eq!(copy.with_extension("").name(), "s3://b/run.aird");
    }
}
