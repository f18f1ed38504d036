# Supervision, on wall time. It travels on hidden topics and is no part of a run's data.
uint8 STARTING=0
uint8 READY=1                  # every connection that the node needs has matched
uint8 RUNNING=2
uint8 ENDED=3

string node
uint32 instance                # tells two processes of one name apart
string scenario_digest
uint8 phase
int32 step                     # the last simulated second that the node has dealt with
float32 busy                   # s for which the node has been inside one piece of work
string waiting_for
string status                  # once ENDED, as in RunResult
string reason
