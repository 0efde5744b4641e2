<?xml version="1.0"?>
<HealthData>
<Record type="HKCategoryTypeIdentifierSleepAnalysis" sourceName="Watch" startDate="2026-03-02 22:00:00 +0100" endDate="2026-03-02 22:40:00 +0100" value="HKCategoryValueSleepAnalysisInBed">
<MetadataEntry key="HKTimeZone" value="Europe/Helsinki"/></Record>
<Record type="HKCategoryTypeIdentifierSleepAnalysis" sourceName="Watch" startDate="2026-03-02 22:10:00 +0100" endDate="2026-03-02 22:20:00 +0100" value="HKCategoryValueSleepAnalysisAsleepDeep">
<MetadataEntry key="HKTimeZone" value="Europe/Helsinki"/></Record>
</HealthData>
