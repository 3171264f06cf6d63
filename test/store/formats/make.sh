# Writes the fixture of the built program's format. It works on copies, so that no path is stored.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
root=$here/../../..
target=$here/$(($(ls "$root"/db/migrations/*.sql | wc -l))).sqlite.gz
if [ -e "$target" ]; then
  echo "$target exists, and must stay as it is." >&2
  exit 1
fi
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
cd "$work"
cp "$root"/traces/sample-*.csv .
cat >stretches.csv <<END
stream_id,content,start,duration,offset,site
s1,night-train,2024-03-15T20:00:00Z,600,0,v1
s2,night-train,2024-03-15T20:01:00Z,600,0,v1
s1,night-train,2024-03-15T20:12:00Z,300,600,v1
s1,night-train,2024-03-15T20:17:00Z,900,1500,v1
END

vodring() { node "$root/dist/cli/main.js" "$@"; }
vodring import sample-requests.csv --catalog sample-catalog.csv --name sample --timezone Europe/Oslo
vodring import sample-objects.csv --name objects
vodring import stretches.csv --catalog sample-catalog.csv --name stretches
vodring replay sample --policy lru --record flows
vodring replay sample --policy cc:chunk=10min --cache 3GB
vodring replay stretches --policy carte+lru --delivery ermt:cache=50MB --topology single
vodring replay sample --policy lru --fail vso-v1:at=18h,for=3h
vodring replay objects --policy lru --topology single
cat >sweep.yaml <<END
{ trace: objects, topology: single, policy: [none, lru], cache: 1GB, seeds: 2 }
END
vodring sweep sweep.yaml
vodring bound objects --topology single
vodring replay stretches --policy none --topology single --link 1Mbps --admission reserve --patience 1min --warmup repeat
cat >episodes.csv <<END
id,length_seconds,bitrate_bps,series,season,episode,release
night-train,6000,8000000,rails,1,1,
last-stop,3000,8000000,rails,1,2,2024-03-01T00:00:00Z
END
vodring import stretches.csv --catalog episodes.csv --name with-series
vodring replay with-series --policy lru:prefetch=10min --topology single
vodring replay with-series --policy none --topology single --growth 2 --bitrate-factor 4
vodring explain 5
vodring plan sample --policy none --topology single --ports 10Mbps=1,1Gbps=5 --margin 2
vodring curve objects --policy lru --cache 100%
cut -d, -f2,3,4,6 stretches.csv >viewings.csv
vodring import viewings.csv --catalog sample-catalog.csv --name viewings
gzip -9nc vodring.sqlite >"$target"
