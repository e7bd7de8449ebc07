# Written from Filebeat's reference. It has not been run.
filebeat.inputs:
  - type: filestream
    id: mediatap
    paths: [/var/log/mediatap/events.jsonl]
    parsers:
      - ndjson:
          target: mediatap
          add_error_key: true

processors:
  - timestamp:
      field: mediatap.timestamp
      layouts: ['2006-01-02T15:04:05.999999Z']

output.elasticsearch:
  hosts: [localhost:9200]
