"""The files that Last.fm 1K comes in."""

LOG_ARCHIVE = "lastfm-dataset-1K.tar.gz"
TAG_ARCHIVE = "Lastfm-ArtistTags2007.tar.gz"
TAGS, ARTIST_TAGS = "tags.txt", "ArtistTags.dat"

LASTFM_NEEDS = [[[LOG_ARCHIVE]], [[TAG_ARCHIVE], [TAGS, ARTIST_TAGS]]]
