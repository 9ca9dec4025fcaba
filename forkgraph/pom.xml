<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.shredmesh</groupId>
    <artifactId>shredmesh</artifactId>
    <version>0.1.0-SNAPSHOT</version>
  </parent>
  <artifactId>shredmesh-forkgraph</artifactId>
  <description>Shreds to batches, slots to a fork graph, and the plugin API</description>

  <dependencies>
    <dependency>
      <groupId>foundation.icon</groupId>
      <artifactId>blst-java</artifactId>
      <version>0.3.2</version>
    </dependency>
    <dependency>
      <groupId>dev.shredmesh</groupId>
      <artifactId>shredmesh-wire</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.shredmesh</groupId>
      <artifactId>shredmesh-wire</artifactId>
      <type>test-jar</type>
    </dependency>
  </dependencies>
</project>
