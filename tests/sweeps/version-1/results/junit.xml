<?xml version="1.0" encoding="UTF-8"?>
<testsuites tests="2" failures="1" errors="0" time="0.001">
  <testsuite name="plan" tests="2" failures="1" errors="0" time="0.001" skipped="0">
    <testcase classname="plan" name="gain_k=2" time="0.000"/>
    <testcase classname="plan" name="gain_k=3" time="0.001">
      <failure type="differs" message="y leaves the funnel at 2 of 2 points">y leaves the funnel at 2 of 2 points
  first    at 0 s: 3, but the reference has 2; 0.9 outside the funnel
  largest  at 1 s: 6, but the reference has 4; 1.9 outside the funnel
1 of 1 signal differs (2 points; --atol 0.1 --rtol 0 --time-tol 0)
</failure>
    </testcase>
  </testsuite>
</testsuites>
