namespace MongoRepo.Querying.Grammar;

/// <summary>Which properties each keyword applies to, and which arguments it takes.</summary>
internal static class ConditionRules
{
    /// <summary>Checks a reading. With <paramref name="leavesSome"/>, parameters may be left for a template.</summary>
    public static IEnumerable<Fault> Check(Criteria criteria, IReadOnlyList<QueryParameter> values, bool leavesSome)
    {
        var faults = criteria.Conditions.Select(each => CheckProperty(each, criteria)).OfType<Fault>().ToList();
        if (criteria.AllIgnoreCase && !criteria.Conditions.Any(each => each.Property.ValueType.IsText()))
        {
            faults.Add(new Fault(FaultKind.Name, "AllIgnoreCase needs a condition on a string. Remove it."));
        }

        var assigned = Assign(criteria, values).ToList();
        var needed = assigned.Sum(each => Math.Max(each.Parameters.Count, each.Condition.Keyword.ArgumentCount()));
        if (faults.Count > 0 || needed > values.Count || (needed < values.Count && !leavesSome))
        {
            return faults.Count > 0 ? faults : [WrongCount(criteria, needed, values.Count)];
        }

        return assigned
            .SelectMany(each => each.Parameters.Take(each.Condition.Keyword.ArgumentCount())
                .Select(parameter => CheckArgument(each.Condition, parameter)))
            .OfType<Fault>();
    }

    /// <summary>Hands out the parameters in order. <c>Near</c> also takes the distances after its point.</summary>
    public static IEnumerable<(Condition Condition, IReadOnlyList<QueryParameter> Parameters)> Assign(
        Criteria criteria,
        IReadOnlyList<QueryParameter> values)
    {
        var next = 0;
        var spare = values.Count - criteria.Conditions.Sum(each => each.Keyword.ArgumentCount());
        foreach (var condition in criteria.Conditions)
        {
            var distances = condition.Keyword != Keyword.Near ? 0 : values.Skip(next + 1)
                .TakeWhile(value => value.Type.IsOneOf("Distance"))
                .Take(spare > 1 ? 2 : 1)
                .Count();
            spare -= distances;
            var count = condition.Keyword.ArgumentCount() + distances;
            yield return (condition, values.Skip(next).Take(count).ToList());
            next += count;
        }
    }

    /// <summary>Whether a condition is to ignore case, by its own words or by AllIgnoreCase.</summary>
    public static bool IgnoresCase(Condition condition, Criteria criteria) =>
        condition.IgnoresCase || (criteria.AllIgnoreCase && condition.Property.ValueType.IsText()
            && condition.Keyword.ArgumentCount() > 0 && condition.Keyword != Keyword.Exists);

    /// <summary>Whether an argument is a list of values for the property, and not one value.</summary>
    public static bool IsList(IQueryProperty property, IQueryType argument) =>
        !property.ValueType.Holds(argument) && property.ValueType.Holds(argument.WithoutNullable().Item);

    private static Fault WrongCount(Criteria criteria, int needed, int given)
    {
        var uses =
            criteria.Conditions.Select(each => $"{each.Property.Path} {each.Keyword}: {each.Keyword.ArgumentCount()}");
        var detail = criteria.Conditions.Count == 0 ? "" : $" ({string.Join(", ", uses)})";
        return new Fault(
            FaultKind.Parameters,
            $"The name needs {needed} value parameter{(needed == 1 ? "" : "s")}{detail}, but the method has {given}.");
    }

    private static Fault? CheckProperty(Condition condition, Criteria criteria)
    {
        var (property, keyword, words) = condition;
        var isText = property.ValueType.IsText();
        var needs = keyword switch
        {
            Keyword.True or Keyword.False when !property.ValueType.IsBoolean() => "a bool",
            Keyword.Empty or Keyword.NotEmpty when !isText && property.Shape == PropertyShape.Single =>
                "a string, a collection or a dictionary",
            Keyword.Containing or Keyword.NotContaining when !isText && property.Shape != PropertyShape.Collection =>
                "a string or a collection",
            _ when keyword.IsGeo() && !property.ValueType.IsOneOf("GeoPoint", "GeoPolygon") =>
                "a GeoPoint or a GeoPolygon",
            _ when keyword.IsPattern() && !isText => "a string",
            _ when keyword.IsRange() && property.IsDocument => "a value that has an order",
            _ => null,
        };
        var message = needs is not null ? $"{keyword} needs {needs}, but {property.Path} is {property.Type.Name}."
            : !IgnoresCase(condition, criteria) ? null
            : !isText ? $"IgnoreCase needs a string, but {property.Path} is {property.Type.Name}. Remove it."
            : keyword.IsRange() || keyword == Keyword.Exists || keyword.ArgumentCount() == 0
            ? $"{keyword} on {property.Path} cannot ignore case. Put IgnoreCase only on conditions that match text."
            : null;
        return message is null ? null : new Fault(FaultKind.Name, message) { Words = words };
    }

    private static Fault? CheckArgument(Condition condition, QueryParameter parameter)
    {
        var property = condition.Property;
        var value = property.ValueType;
        var argument = parameter.Type;
        var isCollection = property.Shape == PropertyShape.Collection;
        var (fits, wanted) = condition.Keyword switch
        {
            Keyword.Exists => (argument.IsBoolean(), "Boolean"),
            Keyword.In or Keyword.NotIn =>
                (value.Holds(argument.WithoutNullable().Item), $"a collection of {value.Name}"),
            Keyword.Near => (argument.IsOneOf("GeoPoint"), "GeoPoint, and then up to two Distances"),
            Keyword.Within =>
                (argument.IsOneOf("GeoCircle", "GeoBox", "GeoPolygon"), "GeoCircle, GeoBox or GeoPolygon"),
            Keyword.Intersects => (argument.IsOneOf("GeoPoint", "GeoPolygon"), "GeoPoint or GeoPolygon"),
            Keyword.Regex => (argument.IsText() || argument.IsRegex(), "String or Regex"),
            Keyword.Is or Keyword.Not when value.IsText() && argument.IsRegex() => (true, ""),
            Keyword.Is or Keyword.Not or Keyword.Containing or Keyword.NotContaining when isCollection =>
                (value.Holds(argument) || IsList(property, argument), $"{value.Name} or a collection of them"),
            _ => (value.Holds(argument), value.Name),
        };
        var message = $"The parameter '{parameter.Name}' is {argument.Name}, but {property.Path} " +
            $"{condition.Keyword} takes {wanted}. Parameters are matched with conditions by their order.";
        return fits ? null : new Fault(FaultKind.Parameters, message) { Parameter = parameter.Index };
    }
}
