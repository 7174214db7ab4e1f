//! Sets up `object_store` for a URL. Left to itself it would ask the host's metadata service for credentials, so every
//! store is anonymous unless the environment has some or the user allows that.

use std::collections::BTreeMap;
use std::sync::Arc;

use object_store::aws::AmazonS3Builder;
use object_store::gcp::{GcpCredential, GoogleCloudStorageBuilder};
use object_store::http::HttpBuilder;
use object_store::{ObjectStore, RetryConfig, StaticCredentialProvider};
use url::Url;

use super::transport::Transport;
use crate::archive::error::RemoteError;
use crate::archive::location::Scheme;
use crate::archive::place::Access;

const GOOGLE_CREDENTIALS: [&str; 5] = [
    "GOOGLE_APPLICATION_CREDENTIALS",
    "GOOGLE_SERVICE_ACCOUNT",
    "GOOGLE_SERVICE_ACCOUNT_PATH",
    "GOOGLE_SERVICE_ACCOUNT_KEY",
    "GOOGLE_BEARER_TOKEN",
];
const ENDPOINTS: [&str; 6] = [
    "AWS_ENDPOINT",
    "AWS_ENDPOINT_URL",
    "AWS_ENDPOINT_URL_S3",
    "AWS_ENDPOINT_URL_STS",
    "GOOGLE_BASE_URL",
    "STORAGE_EMULATOR_HOST",
];
/// The variables whose values go into a header or a host's name.
const WORDS: [&str; 5] =
    ["AWS_ACCESS_KEY_ID", "AWS_SESSION_TOKEN", "AWS_REGION", "AWS_DEFAULT_REGION", "GOOGLE_BEARER_TOKEN"];

type Variables = BTreeMap<String, String>;

pub fn open(scheme: Scheme, url: &Url, access: &Access) -> Result<Box<dyn ObjectStore>, RemoteError> {
    let transport = Transport::new(url, &access.traffic);
    // The caller retries, since it must also see to stalls.
    let no_retries = RetryConfig { max_retries: 0, ..RetryConfig::default() };
    Ok(match scheme {
        Scheme::S3 => {
            let builder = s3(&variables(&["AWS_"])?, access).with_bucket_name(url.authority());
            let store = builder.with_http_connector(transport).with_retry(no_retries).build();
            Box::new(store.map_err(|error| RemoteError::Settings(error.to_string()))?)
        }
        Scheme::Google => {
            let builder =
                google(&variables(&["GOOGLE_", "STORAGE_"])?, access).with_bucket_name(url.authority());
            // The crate's message could quote a part of the key.
            let store = builder.with_http_connector(transport).with_retry(no_retries).build();
            Box::new(store.map_err(|_| RemoteError::GoogleCredentials)?)
        }
        Scheme::Web => {
            let query = url.query().map_or(String::new(), |query| format!("?{query}"));
            let builder = HttpBuilder::new().with_url(url.origin().ascii_serialization() + "/" + &query);
            let store = builder.with_http_connector(transport).with_retry(no_retries).build();
            Box::new(store.map_err(|_| RemoteError::Malformed)?)
        }
    })
}

fn s3(variables: &Variables, access: &Access) -> AmazonS3Builder {
    let has = |name| variables.contains_key(name);
    let has_keys = has("AWS_ACCESS_KEY_ID") || has("AWS_SECRET_ACCESS_KEY");
    let has_identity = has("AWS_WEB_IDENTITY_TOKEN_FILE") && has("AWS_ROLE_ARN");
    // AWS_DEFAULT_REGION sorts before AWS_REGION, which overrides it.
    let builder = settings(variables)
        .fold(AmazonS3Builder::new(), |builder, (key, value)| builder.with_config(key, value));
    let signs = has_keys || has_identity || access.has_instance_credentials;
    if signs { builder } else { builder.with_skip_signature(true) }
}

fn google(variables: &Variables, access: &Access) -> GoogleCloudStorageBuilder {
    let emulator = variables.get("STORAGE_EMULATOR_HOST").into_iter();
    let builder = emulator.fold(GoogleCloudStorageBuilder::new(), |builder, url| builder.with_base_url(url));
    let builder = settings(variables).fold(builder, |builder, (key, value)| builder.with_config(key, value));
    if access.has_instance_credentials || GOOGLE_CREDENTIALS.iter().any(|name| variables.contains_key(*name))
    {
        return builder;
    }
    let none = StaticCredentialProvider::new(GcpCredential { bearer: String::new() });
    builder.with_credentials(Arc::new(none)).with_skip_signature(true)
}

/// The variables that the crate knows as settings, in order of name.
fn settings<K: std::str::FromStr>(variables: &Variables) -> impl Iterator<Item = (K, &String)> {
    variables.iter().filter_map(|(name, value)| Some((name.to_lowercase().parse().ok()?, value)))
}

/// The variables with one of `prefixes`. A blank one counts as unset, and a value may end in a line break, as a
/// secret from a file does. The crate would panic on those that are refused here.
fn variables(prefixes: &[&str]) -> Result<Variables, RemoteError> {
    let mut variables = Variables::new();
    for (name, value) in std::env::vars_os() {
        let (Some(name), Some(value)) = (name.to_str(), value.to_str().map(str::trim)) else { continue };
        if value.is_empty() || !prefixes.iter().any(|prefix| name.starts_with(prefix)) {
            continue;
        }
        let mut value = value.to_owned();
        if ENDPOINTS.contains(&name) {
            let is_plain =
                |url: &Url| url.scheme().starts_with("http") && url.has_host() && url.query().is_none();
            let url =
                Url::parse(&value).ok().filter(is_plain).ok_or(RemoteError::BadEndpoint(name.into()))?;
            value = url.as_str().trim_end_matches('/').into();
        }
        let is_allowed = |byte: u8| {
            if name.ends_with("REGION") {
                byte.is_ascii_alphanumeric() || b"-_.".contains(&byte)
            } else {
                byte.is_ascii_graphic()
            }
        };
        if WORDS.contains(&name) && !value.bytes().all(is_allowed) {
            return Err(RemoteError::BadCharacter(name.into()));
        }
        variables.insert(name.into(), value);
    }
    Ok(variables)
}
