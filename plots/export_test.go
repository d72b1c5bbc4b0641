package plots

var Executions = executionsOf
