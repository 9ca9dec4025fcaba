<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.shredmesh</groupId>
    <artifactId>shredmesh</artifactId>
    <version>0.1.0-SNAPSHOT</version>
  </parent>
  <artifactId>shredmesh-gossip</artifactId>
  <description>Solana gossip, peer scoring and the mesh protocol</description>

  <dependencies>
    <dependency>
      <groupId>dev.shredmesh</groupId>
      <artifactId>shredmesh-ringcache</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.shredmesh</groupId>
      <artifactId>shredmesh-wire</artifactId>
      <type>test-jar</type>
    </dependency>
    <dependency>
      <groupId>com.fasterxml.jackson.core</groupId>
      <artifactId>jackson-databind</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
