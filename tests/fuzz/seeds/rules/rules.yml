SensorView:
  sensor_id:
    - is_set:
  host_vehicle_id:
    - refers_to: MovingObject
GroundTruth:
  country_code:
    - is_iso_country_code:
  moving_object:
    - minimum_length: 1
    - maximum_length: 9
    - first_element: {type: [is_equal_to: 2]}
MovingObject:
  id:
    - is_globally_unique:
  vehicle_attributes:
    - check_if:
        - is_equal_to: TYPE_VEHICLE
          target: this.type
      do_check:
        - is_set:
  VehicleAttributes:
    number_wheels:
      - is_greater_than_or_equal_to: 1
      - is_less_than: 20
      - is_different_to: 3
