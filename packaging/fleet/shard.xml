<!-- One ClickHouse server of the example on loopback. scripts/fleet fills in the @NAMES@. -->
<yandex>
  <listen_host>127.0.0.1</listen_host>
  <http_port>@SHARD@8123</http_port>
  <tcp_port>@SHARD@9000</tcp_port>
  <path>@FOLDER@/</path>
  <timezone>UTC</timezone>
  <logger><console>1</console><level>warning</level></logger>
  <mark_cache_size>268435456</mark_cache_size>
  <users_config>config.xml</users_config>
  <profiles><default/><reader><readonly>1</readonly></reader></profiles>
  <quotas><default/></quotas>
  <users>
    <default>
      <password/><profile>default</profile><quota>default</quota>
      <networks><ip>127.0.0.1</ip></networks>
    </default>
    <!-- Enough for "serve" and "calls". -->
    <reader>
      <password/><profile>reader</profile><quota>default</quota>
      <networks><ip>127.0.0.1</ip></networks>
    </reader>
  </users>

  <!-- This is the part that a real cluster needs. -->
  <remote_servers>
    <mediatap>
      <shard><replica><host>127.0.0.1</host><port>19000</port></replica></shard>
      <shard><replica><host>127.0.0.1</host><port>29000</port></replica></shard>
    </mediatap>
  </remote_servers>
</yandex>
