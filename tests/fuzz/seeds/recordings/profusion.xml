<CMPStudyConfig><EpochLength>30</EpochLength><ScoredEvents>
<ScoredEvent><Name>Obstructive Apnea</Name><Start>65.5</Start><Duration>12.5</Duration><Input>FLOW</Input></ScoredEvent>
<ScoredEvent><Name>Arousal (ASDA)</Name><Start>78</Start><Duration>5</Duration></ScoredEvent>
</ScoredEvents><SleepStages><SleepStage>0</SleepStage><SleepStage>0</SleepStage><SleepStage>2</SleepStage><SleepStage>4</SleepStage><SleepStage>5</SleepStage></SleepStages></CMPStudyConfig>
