//! Reader and writer of the Aird files of AirdPro and Aird-SDK.
