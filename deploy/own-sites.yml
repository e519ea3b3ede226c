# Over docker-compose.yml: your site files, and no simulator.
# Another project name means other volumes, so no simulated event can be in this ledger.
name: depotair

x-sites: &sites
  volumes:
    - &folder
      type: bind
      source: ${DEPOTAIR_SITES:?give the folder of your site files}
      target: /sites
      read_only: true

services:
  worker-1: *sites
  worker-2: *sites
  # It writes the page's edits back to the files.
  query:
    volumes:
      - <<: *folder
        read_only: false
  simulator:
    profiles: [unused]
